# A front goes down a valley, round a lake and through a marsh: isochrones.
#
#   slfvrun run valley.yaml
#   slfvrun snapshot valley.yaml --time 110 --types --out valley.png

seed: 1
replicates: 100
domain: {width: 200, height: 100, margin: 1, step: 0}
intensity: 1
shapes: {kind: ellipses, sizes: [{width: 1, height: 1}]}
stop: covered                # when every point of the arrival grid that can be covered has been

habitat:
  patches:                   # painted in order, over a quality of 1
    - {x: 150, y: 15, radius: 27, quality: 0.3}     # a marsh
    - {x: 95, y: 105, radius: 80, quality: 0}       # the mountains on either side
    - {x: 120, y: -95, radius: 70, quality: 0}
    - {x: 15, y: -85, radius: 45, quality: 0}
    - {x: 55, y: -3, radius: 13, quality: 0}        # a lake

record:
  arrival: {spacing: 2}
