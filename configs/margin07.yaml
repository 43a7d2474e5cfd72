# The paper's twelve laws with margin 0.7, to test why its speeds exceed ours.
#
# θ is unchanged and the box is smaller, so events fall (66.4 / 61.4)² = 1.169 times as densely.

seed: 1
replicates: 184
domain: {width: 60, height: 60, margin: 0.7, step: 0.005}
theta: 3600
shapes: {kind: rare_extreme, a: 0.2}
record: {front_interval: 2, front_rows: [901, 12001], profiles: none}

cases:
  n=1: {shapes: {n: 1}}
  n=2: {shapes: {n: 2}}
  n=3: {shapes: {n: 3}}
  n=4: {shapes: {n: 4}}
  n=5: {shapes: {n: 5}}
  n=6: {shapes: {n: 6}}
  n=7: {shapes: {n: 7}}
  mixture1: {shapes: {kind: mixture, weights: [1, 2, 3, 4, 5, 6, 7]}}
  mixture2: {shapes: {kind: mixture, weights: [1, 2, 2, 2, 2, 1, 1]}}
  mixture3: {shapes: {kind: mixture, weights: [1, 2, 0, 0, 2, 1, 1]}}
  mixture4: {shapes: {kind: mixture, weights: [1, 0, 0, 0, 0, 0, 1]}}
  mixture5: {shapes: {kind: mixture, weights: [1, 2, 1, 1, 1, 1, 1]}}
