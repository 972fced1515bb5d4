"""Statistics under fading: outage, the two rates, and what needs no sampling."""
