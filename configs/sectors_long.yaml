# Genetics study: how fast sectors coarsen and lineages wander, in long runs.
#
# The events of sectors.yaml, in the continuum, for 40 times as long. See docs/genetics.md.

seed: 1
replicates: 24
domain: {width: 1100, height: 500, margin: 1, step: 0, boundary: periodic}
intensity: 1
shapes: {kind: square, a: 0.2}
stop: {time: 80000}

record:
  front_times: {first: 8, per_decade: 10}
  profiles: all
  profile_spacing: 0.2       # one row to an event
  probe_rows: 50
  probe_spacing: 2
  types: true
  ancestry: {samples: 2500}  # every row

analysis:
  probes: {first: 2, spacing: 2}
  windows:
    types: [2000, 80000]     # from where sectors.yaml ends
    lineages: [400, 8000]    # a point is covered every 25; the start is felt late in the run
    wander: [400, 8000]
    pairs: [1.5, 10]         # the distances whose median times lie in about that window
