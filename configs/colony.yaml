# A colony grown from a disc: its sectors, and the lineages of its front.
#
#   slfvrun snapshot colony.yaml --types --lineages --out colony.png
#   slfvrun simulate colony.yaml && slfvrun export results/colony --out colony.trees

seed: 1
replicates: 24
start: {disc: 20}
domain: {radius: 100, step: 0}
intensity: 1
shapes: {kind: ellipses, sizes: [{width: 1, height: 1}]}

record:
  rays: 720
  probe_spacing: 2
  types: true
  ancestry: {samples: 360}

analysis:
  windows: {lineages: [4, 14], wander: [4, 14], pairs: [1, 7]}  # the run ends early, near t = 65
