"""Each command's options and help. It imports its work only when it is run."""
