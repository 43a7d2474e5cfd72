# Cubes in three dimensions, in a small periodic box. It runs in a few seconds.

seed: 1
replicates: 40
dimension: 3
domain: {width: 100, height: 48, depth: 48, margin: 0.5, step: 0, boundary: periodic}
intensity: 1
shapes: {kind: square, a: 1}
record: {probe_rows: 16}
