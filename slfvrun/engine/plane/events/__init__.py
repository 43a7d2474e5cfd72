"""Events: their sizes, the random numbers that they are made from, and their log."""
