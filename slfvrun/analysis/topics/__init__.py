"""The topics, or subjects, of the analysis: one module for each that config/topics.py lists.

`catalogue.py` loads them.
"""
