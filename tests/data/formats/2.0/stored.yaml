seed: 3
replicates: 3
intensity: 1
shapes: {kind: rare_extreme, a: 1, n: 2}
record: {front_interval: 0.5}
cases:
  types:
    rule: centre
    domain: {width: 6, height: 4, margin: 1, step: 0, boundary: periodic}
    record: {front_interval: 2, types: true, ancestry: {samples: 4}}
  line:
    dimension: 1
    domain: {width: 12, margin: 1}
    shapes: {kind: uniform, width: [0.5, 2]}
  interval:
    dimension: 1
    rule: centre
    start: {disc: 1}
    domain: {radius: 6}
  boxes:
    dimension: 3
    domain: {width: 14, height: 5, depth: 4, margin: 1, boundary: periodic}
    record: {probe_rows: 2, profile_spacing: 1, profile_spacing_z: 2}
  ellipsoids:
    dimension: 3
    start: point
    domain: {radius: 6}
    shapes: {kind: ellipses, sizes: [{width: 1.2, height: 1, depth: 0.8}]}
    record: {rays: 8}
