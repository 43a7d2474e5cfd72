# The paper's Setting 3, at full size: five mixtures of the rare-extreme laws.

seed: 1
replicates: 368

domain:            # 13,281 × 13,281 sites
  width: 60        # W
  height: 60       # H
  margin: 3.2      # m
  step: 0.005      # δ

theta: 3600        # events per unit time in the whole box, margins included
stop: barrier      # end when any row reaches x = W + m

record:
  front_interval: 2         # time between samples of the front's mean and width
  front_rows: [901, 12001]  # the paper's rows, counted from 0 at the bottom

analysis:          # `aggregate --set` can change these without simulating again
  probes: {first: 0.3, spacing: 0.5}

# The i-th weight belongs to the rare-extreme law with n = i.
shapes: {kind: mixture, a: 0.2}

cases:             # named variations, each merged over the rest of the file
  mixture1: {shapes: {weights: [1, 2, 3, 4, 5, 6, 7]}}
  mixture2: {shapes: {weights: [1, 2, 2, 2, 2, 1, 1]}}
  mixture3: {shapes: {weights: [1, 2, 0, 0, 2, 1, 1]}}
  mixture4: {shapes: {weights: [1, 0, 0, 0, 0, 0, 1]}}
  mixture5: {shapes: {weights: [1, 2, 1, 1, 1, 1, 1]}}
