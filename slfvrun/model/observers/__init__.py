"""What a replicate records.

The front and the probes are always recorded, and the kernels keep them as they go. `rows.py` and
`rays.py` lay out their lines. Any other observer is an `Observer`, and is listed in `catalogue.py`.
"""
