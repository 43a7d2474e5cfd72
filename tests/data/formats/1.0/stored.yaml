seed: 3
replicates: 3
domain: {width: 4, height: 2, margin: 0.5, step: 0.05}
intensity: 1
shapes: {kind: rare_extreme, a: 0.2, n: 2}
record: {front_interval: 5}
cases:
  plain: {}
  types:
    domain: {boundary: periodic}
    shapes: {kind: ellipses, sizes: [{width: 0.4, height: 0.3}]}
    stop: bulk
    record: {types: true, probe_rows: 2, front_times: {first: 1, per_decade: 5}}
  continuous:
    shapes: {kind: power_law, exponent: 2, width: [0.1, 0.5], aspect: 1}
    stop: {time: 100}
