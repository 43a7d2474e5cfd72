# Contact beside Deijfen's centre rule, for the laws n = 1 to 7 in the plane.
#
# This is part of the study of the paper's family of processes, which has its own page in the
# manual. The centre rule runs for four times as long, since its t₀ is four times as long.

seed: 1
replicates: 48
domain: {width: 3000, height: 512, margin: 3.5, step: 0, boundary: periodic}
intensity: 1
shapes: {kind: rare_extreme, a: 1}

record:
  front_times: {first: 0.1, per_decade: 20}
  profiles: {per_decade: 4}
  profile_spacing: 0.5
  probe_rows: 64
  probe_spacing: 5
analysis:
  probes: {first: 5, spacing: 5}

cases:
  contact: {rule: contact, stop: {time: 300}}
  centre: {rule: centre, stop: {time: 1200}}
sweep:
  shapes.n: [1, 2, 3, 4, 5, 6, 7]
