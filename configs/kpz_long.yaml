# Long runs of a long front, for the KPZ exponents and the law of the heights.

seed: 1
replicates: 80

# The box is periodic in y, so it has no borders, and every row has the same law. A coarse lattice
# halves the cost; kpz_step checks that the exponents do not depend on it.
domain: {margin: 1, step: 0.025, boundary: periodic}
intensity: 1

record:
  front_times: {first: 10, per_decade: 20}  # log-spaced, in place of front_interval
  profiles: {per_decade: 5}
  profile_spacing: 0.1                      # keep every fourth row of a profile
  probe_rows: 64                            # record τ and σ on this many rows, and pool them
  probe_spacing: 5                          # record them only where x is a multiple of this

analysis:
  probes: {first: 5, spacing: 5}

# Each case stops at a fixed time, when the front is near x = 2,000 and has not met the barrier.
cases:
  squares:
    shapes: {kind: square, a: 0.2}
    domain: {width: 2200, height: 1638.4}
    stop: {time: 135000}
    replicates: 120
  n=3:
    shapes: {kind: rare_extreme, a: 0.2, n: 3}
    domain: {width: 2200, height: 819.2}
    stop: {time: 62000}
