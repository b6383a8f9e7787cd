"""The kinds of board, behind one interface."""
