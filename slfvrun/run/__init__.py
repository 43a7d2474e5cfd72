"""Finding which replicates are missing, and running work in child processes on this machine."""
