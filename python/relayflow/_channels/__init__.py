"""Where channels come from: networks, models and arrays of draws."""
