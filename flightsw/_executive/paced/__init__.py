"""What a flight against the clock adds: reserves for late commands, and plans that nothing waits for."""
