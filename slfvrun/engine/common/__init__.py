"""What both kernels build on: their protocol, their random bits, and helpers for their states."""
