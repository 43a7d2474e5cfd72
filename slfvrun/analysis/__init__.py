"""Arrays to estimates and data frames."""
