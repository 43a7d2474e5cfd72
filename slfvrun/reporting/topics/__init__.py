"""The figures of each topic that config/topics.py lists. Each module has a list, `FIGURES`."""
