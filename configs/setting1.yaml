# The paper's Setting 1, at full size: squares.

seed: 1
replicates: 1616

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

shapes: {kind: square, a: 0.2}
