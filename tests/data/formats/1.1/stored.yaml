seed: 3
replicates: 3
intensity: 1
shapes: {kind: rare_extreme, a: 0.2, n: 2}
record: {front_interval: 5}
cases:
  lattice:
    domain: {width: 4, height: 2, margin: 0.5, step: 0.05}
    record: {ancestry: {samples: 6}}
  continuum:
    domain: {width: 4, height: 2, margin: 0.5, step: 0}
    shapes: {kind: power_law, exponent: 2, width: [0.1, 0.5], aspect: 1}
  types:
    domain: {width: 4, height: 2, margin: 0.5, step: 0, boundary: periodic}
    shapes: {kind: ellipses, sizes: [{width: 0.4, height: 0.3}]}
    stop: bulk
    record: {types: true, probe_rows: 2, front_times: {first: 1, per_decade: 5}}
  point:
    start: point
    domain: {radius: 4}
    record: {rays: 16}
  disc:
    start: {disc: 1}
    domain: {radius: 4}
    record: {rays: 16, types: true, ancestry: {samples: 8}}
