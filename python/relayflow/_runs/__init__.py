"""Running an outage study: here or on an executor, with checkpoints."""
