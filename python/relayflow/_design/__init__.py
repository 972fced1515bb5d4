"""From curves to decisions: the links that limit the outage, and better places and powers."""
