"""What both engines build on: their protocol, their random bits, and helpers for their states."""
