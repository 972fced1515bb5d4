"""What the readers of tables and of arrays share: names, units and limits."""
