"""What all formats and layouts share: words, hints, limits, and the making of the channel."""
