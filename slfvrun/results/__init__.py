"""Stored results as experiments and cases. This is where `store/` meets `config/`.

The shards are the truth: each describes its own case, and counts whether or not the manifest lists
that case. The manifest adds what shards cannot say: the order of the cases, their latest names and
analysis settings, and those that have not been started.
"""
