"""The kernel and ancestry, driven from Python as an engine of the protocol."""
