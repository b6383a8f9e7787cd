"""Orders from the ground: their account, what each does, and the table that they may change."""
