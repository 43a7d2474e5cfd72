# Finer and finer lattices, to extrapolate the speed to the continuum.
#
# Cases that differ in step, but not in shapes, height or intensity, are fitted together.

seed: 1
domain: {width: 800, height: 409.6, margin: 1, boundary: periodic}
intensity: 1

record:
  front_times: {first: 10, per_decade: 20}
  profiles: {per_decade: 5}
  profile_spacing: 0.1
  probe_rows: 32
  probe_spacing: 2

analysis:
  probes: {first: 2, spacing: 2}

cases:
  squares: {shapes: {kind: square, a: 0.2}, stop: {time: 30000}, replicates: 48}
  n=3: {shapes: {kind: rare_extreme, a: 0.2, n: 3}, stop: {time: 14000}, replicates: 24}

sweep:             # each step divides every half-width, so that no size is rounded down
  domain.step: [0.025, 0.0125, 0.01, 0.005, 0.0025]
