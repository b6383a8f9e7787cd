"""Each command's options and help. All are imported at every start, so each imports its work only when it is run."""
