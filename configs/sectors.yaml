# Sectors of genetic types along a flat front, and how fast they coarsen.
#
#   slfvrun snapshot sectors.yaml --types --out sectors.png
#   slfvrun simulate sectors.yaml && slfvrun report results/sectors

seed: 1
replicates: 48
domain: {width: 34, height: 56, margin: 2, step: 0.02, boundary: periodic}
intensity: 1
shapes: {kind: square, a: 0.2}
stop: {time: 2000}

record:
  types: true                # store the genetic types along the front, with each profile
  profiles: {per_decade: 10}
