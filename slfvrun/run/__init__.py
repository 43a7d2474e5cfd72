"""Which replicates are missing, and running them, here or on SLURM."""
