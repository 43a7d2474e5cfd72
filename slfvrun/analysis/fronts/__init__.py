"""The geometry of flat and of radial fronts: all that a topic knows of the start."""
