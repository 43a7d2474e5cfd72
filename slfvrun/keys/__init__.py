"""Checked values from a tree of text, with errors that name the line, and the limits on them."""
