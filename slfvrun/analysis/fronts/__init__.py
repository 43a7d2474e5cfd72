"""The geometry of flat and of radial fronts, which is all that the analysis needs of the start."""
