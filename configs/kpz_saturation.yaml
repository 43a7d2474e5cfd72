# Narrow strips, run until the width saturates, for the Family–Vicsek collapse.
#
# Cases that differ in height, but not in shapes, step or intensity, are fitted together.

seed: 1
replicates: 200
domain: {width: 4000, margin: 1, step: 0.025, boundary: periodic}
intensity: 1
shapes: {kind: square, a: 0.2}

record:
  front_times: {first: 5, per_decade: 40}
  profiles: none
  probe_spacing: 5

analysis:
  probes: {first: 5, spacing: 5}

x-rare: &rare      # a key that starts with x- is ignored, so it can hold a YAML anchor
  shapes: {kind: rare_extreme, a: 0.2, n: 3}
  replicates: 120

# Each strip runs for several times as long as the width of its front takes to saturate.
cases:
  squares H=6.4: {domain: {height: 6.4}, stop: {time: 5000}}
  squares H=12.8: {domain: {height: 12.8}, stop: {time: 10000}}
  squares H=25.6: {domain: {height: 25.6}, stop: {time: 24000}}
  squares H=51.2: {domain: {height: 51.2}, stop: {time: 64000}}
  squares H=102.4: {domain: {height: 102.4}, stop: {time: 170000}}
  n=3 H=6.4: {<<: *rare, domain: {height: 6.4}, stop: {time: 5000}}
  n=3 H=12.8: {<<: *rare, domain: {height: 12.8}, stop: {time: 10000}}
  n=3 H=25.6: {<<: *rare, domain: {height: 25.6}, stop: {time: 20000}}
  n=3 H=51.2: {<<: *rare, domain: {height: 51.2}, stop: {time: 45000}}
  n=3 H=102.4: {<<: *rare, domain: {height: 102.4}, stop: {time: 110000}}
