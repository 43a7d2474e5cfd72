seed: 3
replicates: 3
intensity: 1
shapes: {kind: rare_extreme, a: 1, n: 2}
domain: {width: 10, height: 4, margin: 1, step: 0, boundary: periodic}
record: {front_interval: 1, profile_spacing: 0.5, probe_spacing: 0.25}
cases:
  types:
    stop: {time: 6}
    record:
      types: true
      ancestry:
        samples: 4
        sites:
          near: {x: 2, y: 0, radius: 1, samples: 3}
          old: {x: [0, 2], samples: 2, time: 3}
  map:
    stop: covered
    habitat:
      map: [[10, 5, null, 10], [10, 10, 5, 10]]
      quality: {0: 0, 10: 1}
      patches: [{x: 3, y: 1, radius: 1, quality: 0.2}]
    record: {arrival: {spacing: 2}}
  stalled:
    habitat: {patches: [{x: [4, 8], quality: 0}]}
    record: {front_times: {first: 1, per_decade: 3}}
