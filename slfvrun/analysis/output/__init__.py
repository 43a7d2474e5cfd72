"""A study's estimates as data frames, and as text for people."""
