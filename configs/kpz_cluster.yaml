# For a cluster: runs 30 times as long as kpz_long's, on the paper's lattice.
#
#   slfvrun simulate kpz_cluster.yaml --dry-run     shows the cost
#   slfvrun submit kpz_cluster.yaml

seed: 1
replicates: 400
domain: {width: 66000, height: 16384, margin: 1, step: 0.005, boundary: periodic}
intensity: 1

record:
  front_times: {first: 10, per_decade: 20}
  profiles: {per_decade: 4}
  profile_spacing: 0.4
  probe_rows: 128
  probe_spacing: 50

analysis:
  probes: {first: 50, spacing: 50}

cases:
  squares: {shapes: {kind: square, a: 0.2}, stop: {time: 4.6e6}}
  n=3: {shapes: {kind: rare_extreme, a: 0.2, n: 3}, stop: {time: 2e6}}

slurm:
  time: "12:00:00"   # a task that needs longer saves a checkpoint, and is queued again
  tasks: 800
