"""Steering without a plan: by a built-in feedback law, or by a user's own."""
