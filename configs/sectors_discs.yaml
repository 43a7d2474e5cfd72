# How the number of sectors that survive from a disc depends on its radius.
#
# Each disc grows to about seven times its radius, so that the cases differ only in scale.

seed: 1
domain: {step: 0}
intensity: 1
shapes: {kind: square, a: 0.2}

record:
  front_times: {first: 5, per_decade: 10}
  rays: 720
  types: true

cases:
  R=1:
    replicates: 100
    start: {disc: 1}
    domain: {radius: 10}
    stop: {time: 500}
    record: {probe_spacing: 0.25}
    analysis: {probes: {first: 0.25, spacing: 0.25}}
  R=2:
    replicates: 80
    start: {disc: 2}
    domain: {radius: 20}
    stop: {time: 1000}
    record: {probe_spacing: 0.5}
    analysis: {probes: {first: 0.5, spacing: 0.5}}
  R=4:
    replicates: 48
    start: {disc: 4}
    domain: {radius: 40}
    stop: {time: 2000}
    record: {probe_spacing: 1}
    analysis: {probes: {first: 1, spacing: 1}}
  R=8:
    replicates: 28
    start: {disc: 8}
    domain: {radius: 80}
    stop: {time: 4000}
    record: {probe_spacing: 2}
    analysis: {probes: {first: 2, spacing: 2}}
  R=16:
    replicates: 16
    start: {disc: 16}
    domain: {radius: 160}
    stop: {time: 8000}
    record: {probe_spacing: 4}
    analysis: {probes: {first: 4, spacing: 4}}
