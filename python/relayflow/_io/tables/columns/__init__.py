"""Tables with a column for each link, and a row for each draw."""
