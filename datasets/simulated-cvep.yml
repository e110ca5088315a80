name: SimulatedCVEP
description: Simulated flicker with six Gold codes, 8 subjects, 6 channels
type: simulated-cvep
events: {A: 1, B: 2, C: 3, D: 4, E: 5, F: 6}
interval: [0, 2.1]
amplitude: 1.0
