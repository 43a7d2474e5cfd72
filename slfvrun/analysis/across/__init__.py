"""Analyses that set cases beside each other, or beside the paper."""
