# The paper's Setting 2, at full size: rare extreme events, n = 2 to 7.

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

# Events are a/2 wide and a high, but one in 2n − 1 is n·a wide.
shapes: {kind: rare_extreme, a: 0.2, n: 2}

sweep:             # one case for each value; with several keys, for each combination
  shapes.n: [2, 3, 4, 5, 6, 7]
