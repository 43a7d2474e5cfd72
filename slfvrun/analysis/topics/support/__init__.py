"""Calculations that topics use, and that are not topics themselves."""
