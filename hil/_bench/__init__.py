"""Measure whether a board holds its deadlines, and judge it against budgets."""
