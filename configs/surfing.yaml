# Gene surfing: fit, weak and neutral alleles on an expanding front.
#
#   slfvrun run surfing.yaml
#   slfvrun snapshot surfing.yaml --alleles --out surfing.png

seed: 1
replicates: 200
domain: {width: 200, height: 100, margin: 1, step: 0, boundary: periodic}
intensity: 1
shapes: {kind: square, a: 1}
stop: {time: 100}

alleles:
  wild: {fitness: 1}                       # the first has the founders that no other takes
  fit: {fitness: 1.1, share: 0.02}         # each founder has it with this chance
  weak: {fitness: 0.95}
  marked: {fitness: 1, founders: {y: [-5, 5]}}
mutations:
  - {from: wild, to: weak, probability: 1e-3}
selection: hard                            # or soft, which leaves the front's speed as it is
