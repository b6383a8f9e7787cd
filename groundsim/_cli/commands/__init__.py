"""One module for each command, with a function of its name. It imports the heavy modules only when it is run."""
