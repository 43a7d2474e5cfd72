# Samples along a transect, and an ancient one: diversity and F_ST by distance.
#
#   slfvrun run transect.yaml
#   slfvrun snapshot transect.yaml --lineages --out transect.png

seed: 1
replicates: 200
domain: {width: 200, height: 60, margin: 1, step: 0, boundary: periodic}
intensity: 1
shapes: {kind: square, a: 1}
stop: {time: 100}            # by when the front is near x = 157

record:
  ancestry:
    sites:                   # each is a disc, or a rectangle such as {x: [0, 4], y: [-5, 5]}
      origin: {x: 4, y: 0, radius: 4, samples: 20}
      near: {x: 36, y: 0, radius: 4, samples: 20}
      middle: {x: 72, y: 0, radius: 4, samples: 20}
      far: {x: 108, y: 0, radius: 4, samples: 20}
      edge: {x: 144, y: 0, radius: 4, samples: 20}
      fossil: {x: 72, y: 0, radius: 4, samples: 10, time: 55}
