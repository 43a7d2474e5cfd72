"""Every path, and the formats of what is stored."""
