# Discs of diameter 1, from a point, from a half-plane and in strips.
#
# This is part of the KPZ study in the continuum. kpz_squares.yaml explains the cases.

seed: 1
intensity: 1
shapes: {kind: ellipses, sizes: [{width: 1, height: 1}]}

x-strip: &strip
  record: {front_times: {first: 0.5, per_decade: 40}, profiles: none, profile_spacing: 1, probe_spacing: 10}
x-box: &box {margin: 1, step: 0, boundary: periodic}

cases:
  point:
    replicates: 720
    start: point
    domain: {radius: 600, step: 0}
    stop: {time: 600}
    record: {front_times: {first: 0.1, per_decade: 10}, profiles: all, rays: 240, probe_spacing: 10}
    analysis:
      probes: {first: 10, spacing: 10}
      windows:
        growth: [20, null]
        heights: [150, null]
        limit_shape: [25, null]
        wandering: [50, null]
        crossing: [50, null]
  flat:            # the run stops when the front is near x = 1,350
    replicates: 200
    domain: {<<: *box, width: 1500, height: 2048}
    stop: {time: 1260}
    record:
      front_times: {first: 0.1, per_decade: 20}
      profiles: {per_decade: 5}
      profile_spacing: 1
      probe_rows: 64
      probe_spacing: 10
    analysis:
      probes: {first: 10, spacing: 10}
      windows: {growth: [20, null], heights: [150, null], lag: [100, null]}
  strip H=32: {<<: *strip, replicates: 800, domain: {<<: *box, width: 600, height: 32}, stop: {time: 450}}
  strip H=64: {<<: *strip, replicates: 600, domain: {<<: *box, width: 1100, height: 64}, stop: {time: 900}}
  strip H=128: {<<: *strip, replicates: 400, domain: {<<: *box, width: 2500, height: 128}, stop: {time: 2100}}
  strip H=256: {<<: *strip, replicates: 160, domain: {<<: *box, width: 6400, height: 256}, stop: {time: 5600}}
