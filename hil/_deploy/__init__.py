"""What a deploy sends to a board, and in what order."""
