# Rectangles of random size: uniform sides, and a truncated power law.

seed: 1
replicates: 100
domain: {width: 30, height: 30, margin: 1, step: 0.01}
intensity: 1

cases:
  uniform:         # width and height are drawn independently; a single number fixes a side
    shapes: {kind: uniform, width: [0.1, 0.3], height: [0.1, 0.3]}
  power law:       # the width has density ∝ w^(−exponent), and height = width / aspect
    shapes: {kind: power_law, exponent: 3, width: [0.1, 1], aspect: 1}
