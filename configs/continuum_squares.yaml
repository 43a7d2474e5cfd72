# The speed of squares to 0.03%, compared with four lattices.

seed: 1
replicates: 16
domain: {width: 700, height: 400, margin: 1, boundary: periodic}
intensity: 1
shapes: {kind: square, a: 0.2}
stop: {time: 36000}

record:
  front_times: {first: 10, per_decade: 20}
  profiles: {per_decade: 4}
  profile_spacing: 0.2
  probe_rows: 40
  probe_spacing: 5

analysis:
  probes: {first: 5, spacing: 5}

cases:
  step=0: {domain: {step: 0}, replicates: 200}
  step=0.0025: {domain: {step: 0.0025}}
  step=0.005: {domain: {step: 0.005}}
  step=0.0125: {domain: {step: 0.0125}}
  step=0.025: {domain: {step: 0.025}}
