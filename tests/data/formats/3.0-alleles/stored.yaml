seed: 4
replicates: 3
intensity: 1
shapes: {kind: square, a: 1}
domain: {width: 10, height: 4, margin: 1, step: 0, boundary: periodic}
record: {front_interval: 1, profile_spacing: 0.5, probe_spacing: 0.25}
alleles:
  wild: {fitness: 1}
  Fit one: {fitness: 1.5, share: 0.2}
  placed: {fitness: 0.8, founders: {y: [0, 1]}}
mutations: [{from: wild, to: placed, probability: 0.05}]
cases:
  types:
    stop: {time: 5}
    record: {types: true, ancestry: {samples: 4}}
  soft: {selection: soft}
