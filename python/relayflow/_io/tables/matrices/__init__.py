"""Tables that are one matrix, bare or labelled with its nodes."""
