"""The command line. `commands` declares what each command takes, and `actions` carries the longer ones out."""
