"""Talking to SLURM: running its commands, and parsing what they print."""
