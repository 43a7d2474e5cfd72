"""What the user asks of SLURM, in the `slurm` section of a config or in a site file."""
