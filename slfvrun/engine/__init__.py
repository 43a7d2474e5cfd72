"""One replicate: a simulation and a random stream in, arrays out."""
