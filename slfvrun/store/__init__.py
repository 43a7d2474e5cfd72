"""Where results lie on disk, the formats of their files, and reading and writing them safely.

The store knows no config. To it a case is a *key*, which is a hash of what is simulated, and a
*description*, which is JSON that it keeps but never interprets. A *shard* is a file with both, a
seed, and the named arrays of some replicates. The *manifest* is an index of an experiment's cases.
A *blob* is bytes that never change, which are stored once for all of an experiment's shards. Its
*digest* is their SHA-256, by which a description can refer to it.
"""
