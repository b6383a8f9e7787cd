"""The `groundsim` commands."""
