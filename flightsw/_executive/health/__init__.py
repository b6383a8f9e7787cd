"""What the app finds wrong with the flight, and which mode that calls for."""
