"""Text to a checked, frozen experiment."""
