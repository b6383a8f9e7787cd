"""What the longer commands do: bring the other packages together, and tell the user how it goes."""
