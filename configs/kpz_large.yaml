# For a cluster: kpz_squares, kpz_discs and kpz_rare, at 30 times the CPU time.
#
# There are about as many replicates, but the runs are 5.5 times as long and the strips 4 times as
# high.
#
#   slfvrun simulate kpz_large.yaml --dry-run     shows the cost
#   slfvrun submit kpz_large.yaml

seed: 1
intensity: 1

x-squares: &squares {shapes: {kind: square, a: 1}}
x-discs: &discs {shapes: {kind: ellipses, sizes: [{width: 1, height: 1}]}}
x-rare: &rare {shapes: {kind: rare_extreme, a: 1, n: 3}}
x-box: &box {margin: 2, step: 0, boundary: periodic}
x-point: &point
  start: point
  record: {front_times: {first: 0.1, per_decade: 10}, profiles: all, rays: 360, probe_spacing: 50}
  analysis:
    probes: {first: 50, spacing: 50}
    windows:
      growth: [80, null]
      heights: [600, null]
      limit_shape: [150, null]
      wandering: [200, null]
      crossing: [200, null]
x-flat: &flat
  record:
    front_times: {first: 0.1, per_decade: 20}
    profiles: {per_decade: 5}
    profile_spacing: 4
    probe_rows: 128
    probe_spacing: 50
  analysis:
    probes: {first: 50, spacing: 50}
    windows: {growth: [80, null], heights: [600, null], lag: [500, null]}
x-strip: &strip
  record: {front_times: {first: 0.5, per_decade: 40}, profiles: none, profile_spacing: 1, probe_spacing: 50}

cases:
  squares point: {<<: [*squares, *point], replicates: 700, domain: {radius: 4400, step: 0}, stop: {time: 2850}}
  squares flat: {<<: [*squares, *flat], replicates: 240, domain: {<<: *box, width: 11300, height: 11264}, stop: {time: 6900}}
  squares strip H=128: {<<: [*squares, *strip], replicates: 1200, domain: {<<: *box, width: 2200, height: 128}, stop: {time: 1250}}
  squares strip H=256: {<<: [*squares, *strip], replicates: 1000, domain: {<<: *box, width: 5600, height: 256}, stop: {time: 3300}}
  squares strip H=512: {<<: [*squares, *strip], replicates: 700, domain: {<<: *box, width: 15000, height: 512}, stop: {time: 9000}}
  squares strip H=1024: {<<: [*squares, *strip], replicates: 350, domain: {<<: *box, width: 42000, height: 1024}, stop: {time: 25500}}
  squares strip H=2048: {<<: [*squares, *strip], replicates: 120, domain: {<<: *box, width: 117000, height: 2048}, stop: {time: 72000}}
  discs point: {<<: [*discs, *point], replicates: 620, domain: {radius: 3300, step: 0}, stop: {time: 3200}}
  discs flat: {<<: [*discs, *flat], replicates: 200, domain: {<<: *box, width: 7700, height: 11264}, stop: {time: 6900}}
  discs strip H=128: {<<: [*discs, *strip], replicates: 800, domain: {<<: *box, width: 2500, height: 128}, stop: {time: 2100}}
  discs strip H=256: {<<: [*discs, *strip], replicates: 600, domain: {<<: *box, width: 6400, height: 256}, stop: {time: 5600}}
  discs strip H=512: {<<: [*discs, *strip], replicates: 400, domain: {<<: *box, width: 17500, height: 512}, stop: {time: 15500}}
  discs strip H=1024: {<<: [*discs, *strip], replicates: 160, domain: {<<: *box, width: 48000, height: 1024}, stop: {time: 43500}}
  n=3 point: {<<: [*rare, *point], replicates: 280, domain: {radius: 6200, step: 0}, stop: {time: 1750}}
  n=3 flat: {<<: [*rare, *flat], replicates: 100, domain: {<<: *box, width: 17000, height: 8448}, stop: {time: 4400}}

slurm:
  time: "01:00:00"   # a task that needs longer saves a checkpoint, and is queued again
  tasks: 100
