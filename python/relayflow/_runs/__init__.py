"""Running a study: here or on an executor, with checkpoints."""
