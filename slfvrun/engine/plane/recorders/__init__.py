"""What the kernel records of the events that fire. Each shape of front has its own recorder.

Read `flat.py` first, which documents the methods of every recorder.
"""
