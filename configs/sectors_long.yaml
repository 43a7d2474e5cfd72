# How fast sectors coarsen and lineages wander, in long runs.
#
# The events are those of sectors.yaml, but in the continuum, and the runs are 40 times as long.
# The manual's findings on genetics have the results.

seed: 1
replicates: 24
domain: {width: 1100, height: 500, margin: 1, step: 0, boundary: periodic}
intensity: 1
shapes: {kind: square, a: 0.2}
stop: {time: 80000}

record:
  front_times: {first: 8, per_decade: 10}
  profiles: all
  profile_spacing: 0.2       # rows are one event's height apart
  probe_rows: 50
  probe_spacing: 2
  types: true
  ancestry: {samples: 2500}  # one sample on every row

analysis:
  probes: {first: 2, spacing: 2}
  windows:
    types: [2000, 80000]     # begins at the time when sectors.yaml stops
    lineages: [400, 8000]    # well above 25, the mean time between events at a point, and well
                             # below the length of the run, where lineages near their founders
    wander: [400, 8000]
    pairs: [1.5, 10]         # distances at which lineages take about 400 to 8,000 to merge
