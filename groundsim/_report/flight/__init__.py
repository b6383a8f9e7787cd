"""The report of one flight, or of two laid over each other."""
