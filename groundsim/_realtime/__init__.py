"""Fly against the clock: the simulator keeps its pace, whether or not the flight app does."""
