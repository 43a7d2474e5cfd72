# The rare-extreme law with n = 3, from a point and from a half-plane.
#
# This is part of the KPZ study in the continuum. kpz_squares.yaml explains the cases.

seed: 1
intensity: 1
shapes: {kind: rare_extreme, a: 1, n: 3}

cases:
  point:
    replicates: 280
    start: point
    domain: {radius: 1100, step: 0}
    stop: {time: 320}
    record: {front_times: {first: 0.1, per_decade: 10}, profiles: all, rays: 240, probe_spacing: 10}
    analysis:
      probes: {first: 10, spacing: 10}
      windows:
        growth: [15, null]
        heights: [100, null]
        limit_shape: [40, null]
        wandering: [100, null]
        crossing: [100, null]
  flat:            # the run stops when the front is near x = 3,000
    replicates: 100
    domain: {width: 3200, height: 1536, margin: 2, step: 0, boundary: periodic}
    stop: {time: 800}
    record:
      front_times: {first: 0.1, per_decade: 20}
      profiles: {per_decade: 5}
      profile_spacing: 1
      probe_rows: 64
      probe_spacing: 10
    analysis:
      probes: {first: 10, spacing: 10}
      windows: {growth: [15, null], heights: [100, null], lag: [100, null]}
