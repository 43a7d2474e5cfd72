# Proposition 2: the bound γ_determ stays at 1/2 while the speed grows with n.
#
# Events are 1 high. They are 1/n wide with probability n/(n + 1), and otherwise n wide.

seed: 1
replicates: 100
domain: {width: 400, height: 200, margin: 8, step: 1/32}
intensity: 1
shapes: {kind: rectangles}

analysis:
  probes: {first: 4, spacing: 4}

cases:
  n=2: {shapes: {sizes: [{width: 1/2, height: 1, weight: 2}, {width: 2, height: 1, weight: 1}]}}
  n=4: {shapes: {sizes: [{width: 1/4, height: 1, weight: 4}, {width: 4, height: 1, weight: 1}]}}
  n=8: {shapes: {sizes: [{width: 1/8, height: 1, weight: 8}, {width: 8, height: 1, weight: 1}]}}
  n=16: {shapes: {sizes: [{width: 1/16, height: 1, weight: 16}, {width: 16, height: 1, weight: 1}]}}
