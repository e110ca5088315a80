name: RestingStateToP300Adapter
description: One trial from 10 to 50 s of each labelled stretch, 1-35 Hz, at 128 Hz
type: resting-state
band: [1, 35]
window: [10, 50]
resample: 128
