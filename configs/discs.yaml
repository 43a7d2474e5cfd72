# Discs of diameter 0.2 in the paper's box, on its lattice.

seed: 1
replicates: 368
domain: {width: 60, height: 60, margin: 3.2, step: 0.005}
theta: 3600

shapes:
  kind: ellipses   # width and height are the full axes; `rectangles` takes the same list
  sizes:
    - {width: 0.2, height: 0.2, weight: 1}
