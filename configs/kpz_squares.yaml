# Unit squares, from a point, from a half-plane and in strips.
#
# This is part of the KPZ study in the continuum. Cases with the same shapes and intensity share
# their KPZ amplitudes: A is measured on the flat fronts, and λ on the limit shape of the growth
# from a point. The manual's page on KPZ scaling has the results.

seed: 1
intensity: 1
shapes: {kind: square, a: 1}

x-strip: &strip    # a key that starts with x- is ignored, so it can hold a YAML anchor
  record: {front_times: {first: 0.5, per_decade: 40}, profiles: none, profile_spacing: 1, probe_spacing: 10}
x-box: &box {margin: 1, step: 0, boundary: periodic}

cases:
  point:
    replicates: 800
    start: point
    domain: {radius: 800, step: 0}
    stop: {time: 530}
    record: {front_times: {first: 0.1, per_decade: 10}, profiles: all, rays: 240, probe_spacing: 10}
    analysis:
      probes: {first: 10, spacing: 10}
      windows:
        growth: [15, null]
        heights: [150, null]
        limit_shape: [25, null]
        wandering: [50, null]
        crossing: [50, null]
  flat:            # the run stops when the front is near x = 2,000, before the barrier
    replicates: 240
    domain: {<<: *box, width: 2100, height: 2048}
    stop: {time: 1260}
    record:
      front_times: {first: 0.1, per_decade: 20}
      profiles: {per_decade: 5}
      profile_spacing: 1
      probe_rows: 64
      probe_spacing: 10
    analysis:
      probes: {first: 10, spacing: 10}
      windows: {growth: [15, null], heights: [150, null], lag: [100, null]}
  # Each strip runs for several times as long as the width of its front takes to saturate.
  strip H=32: {<<: *strip, replicates: 1200, domain: {<<: *box, width: 600, height: 32}, stop: {time: 300}}
  strip H=64: {<<: *strip, replicates: 1000, domain: {<<: *box, width: 1000, height: 64}, stop: {time: 550}}
  strip H=128: {<<: *strip, replicates: 700, domain: {<<: *box, width: 2200, height: 128}, stop: {time: 1250}}
  strip H=256: {<<: *strip, replicates: 350, domain: {<<: *box, width: 5600, height: 256}, stop: {time: 3300}}
  strip H=512: {<<: *strip, replicates: 150, domain: {<<: *box, width: 15000, height: 512}, stop: {time: 9000}}
