"""Drawing. Only these modules and the figures import matplotlib, and only when they are used."""
