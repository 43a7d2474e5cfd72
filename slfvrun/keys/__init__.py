"""Checked values from a tree of text, with errors that name the line. It knows no key itself."""
