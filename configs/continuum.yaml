# The paper's twelve laws, and discs, in the continuum and on its lattice.
#
# The box is periodic in y, so it has no borders. Each case stops at a fixed time, before the front
# meets the barrier.

seed: 1
replicates: 24
domain: {width: 700, height: 200, margin: 1, boundary: periodic}
intensity: 1
shapes: {kind: rare_extreme, a: 0.2}

record:
  front_times: {first: 10, per_decade: 20}
  profiles: {per_decade: 4}
  profile_spacing: 0.2
  probe_rows: 20
  probe_spacing: 5

analysis:
  probes: {first: 5, spacing: 5}

cases:
  n=1: {shapes: {n: 1}, stop: {time: 20000}}
  n=2: {shapes: {n: 2}, stop: {time: 14000}}
  n=3: {shapes: {n: 3}, stop: {time: 12000}}
  n=4: {shapes: {n: 4}, stop: {time: 10000}}
  n=5: {shapes: {n: 5}, stop: {time: 9000}}
  n=6: {shapes: {n: 6}, stop: {time: 8000}}
  n=7: {shapes: {n: 7}, stop: {time: 8000}}
  mixture1: {shapes: {kind: mixture, weights: [1, 2, 3, 4, 5, 6, 7]}, stop: {time: 9000}}
  mixture2: {shapes: {kind: mixture, weights: [1, 2, 2, 2, 2, 1, 1]}, stop: {time: 10000}}
  mixture3: {shapes: {kind: mixture, weights: [1, 2, 0, 0, 2, 1, 1]}, stop: {time: 10000}}
  mixture4: {shapes: {kind: mixture, weights: [1, 0, 0, 0, 0, 0, 1]}, stop: {time: 9000}}
  mixture5: {shapes: {kind: mixture, weights: [1, 2, 1, 1, 1, 1, 1]}, stop: {time: 10000}}
  discs: {shapes: {kind: ellipses, sizes: [{width: 0.2, height: 0.2}]}, stop: {time: 25000}}

sweep:
  domain.step: [0, 0.005]
