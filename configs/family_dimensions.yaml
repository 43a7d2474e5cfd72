# Cubes, balls and a rare-extreme law, in one, two and three dimensions.
#
# This is part of the study of the paper's family of processes, which has its own page in the
# manual. Each case stops at a fixed time, before the front meets the barrier.

seed: 1
intensity: 1

x-cubes: &cubes {kind: square, a: 1}
x-balls: &balls {kind: ellipses, sizes: [{width: 1, height: 1}]}
x-rare: &rare {kind: rare_extreme, a: 1, n: 7}
x-line: &line {dimension: 1, replicates: 1000, domain: {width: 50000, margin: 3.5}, stop: {time: 20000}}
x-plane: &plane {dimension: 2, replicates: 100}
x-box: &box {margin: 3.5, step: 0, boundary: periodic}

record:
  front_times: {first: 0.1, per_decade: 20}
  profiles: {per_decade: 4}
  profile_spacing: 1
  probe_rows: 32
  probe_spacing: 10
analysis:
  probes: {first: 10, spacing: 10}

cases:
  # On a line, a ball is a cube.
  cubes d=1: {<<: *line, shapes: *cubes}
  n=7 d=1: {<<: *line, shapes: *rare}
  cubes d=2: {<<: *plane, shapes: *cubes, domain: {<<: *box, width: 900, height: 1024}, stop: {time: 500}}
  balls d=2: {<<: *plane, shapes: *balls, domain: {<<: *box, width: 650, height: 1024}, stop: {time: 500}}
  n=7 d=2: {<<: *plane, shapes: *rare, domain: {<<: *box, width: 2900, height: 1024}, stop: {time: 300}}
  cubes d=3:
    dimension: 3
    replicates: 12
    shapes: *cubes
    domain: {<<: *box, width: 400, height: 256}
    stop: {time: 80}
  balls d=3:
    dimension: 3
    replicates: 16
    shapes: *balls
    domain: {<<: *box, width: 250, height: 128}
    stop: {time: 120}
  n=7 d=3:
    dimension: 3
    replicates: 16
    shapes: *rare
    domain: {<<: *box, width: 900, height: 128}
    stop: {time: 30}
  # The noise in a variance grows with time, so β is measured best by many short runs.
  cubes d=3 short:
    dimension: 3
    replicates: 560
    shapes: *cubes
    domain: {<<: *box, width: 140, height: 192}
    stop: {time: 24}
    record: {profiles: none}
    analysis: {windows: {growth: [3, null]}}
