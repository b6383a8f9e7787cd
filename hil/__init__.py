"""Hardware in the loop: put the flight app on a board, and fly it from here. Every module is private."""
