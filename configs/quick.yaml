# Three shape laws in a small box. It runs in seconds.
#
#   slfvrun run quick

seed: 1            # leave it out, and one is drawn and stored with the results
replicates: 200    # for each case; if you raise this later, only the new ones are run

domain:
  width: 20        # W: the front starts at x = 0 and runs to the right
  height: 20       # H
  margin: 1        # m, added on every side: at least half the size of the largest event
  step: 0.01       # δ, the lattice spacing: it must divide W, H/2 and m

intensity: 1       # C, events per unit time and area; or else give theta, the rate in the whole box

# Events are a/2 wide and a high, but one in 2n − 1 is n·a wide. So n = 1 gives squares.
shapes: {kind: rare_extreme, a: 0.2, n: 1}

sweep:             # one case for each value
  shapes.n: [1, 2, 3]
