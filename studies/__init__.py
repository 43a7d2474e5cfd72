"""Studies that need more than the commands give. Each has a `make` target and a page."""
