name: ThielenSubset
description: c-VEP with 20 targets; the first 4.2 s of each trial, already cut and filtered; files under --data-dir
citations: [https://doi.org/10.1088/1741-2552/abecef]
paradigm: cvep
# The files thielen2021_sub-*.npz that come with pyntbci 1.8.3. They store no names or unit.
files: "thielen-subset/sub-{subject}.npz"
arrays: {data: X, labels: y, codes: V, axes: [trial, channel, time]}
unit: V
channels: [Fpz, T7, O1, POz, Oz, Iz, O2, T8]
events: {0: 0, 1: 1, 2: 2, 3: 3, 4: 4, 5: 5, 6: 6, 7: 7, 8: 8, 9: 9,
         10: 10, 11: 11, 12: 12, 13: 13, 14: 14, 15: 15, 16: 16, 17: 17, 18: 18, 19: 19}
interval: [0, 4.2]
