"""What the kernel records of the events that fire. Each kind of start has its own recorder.

Read `flat.py` first, which documents the methods of every recorder.
"""
