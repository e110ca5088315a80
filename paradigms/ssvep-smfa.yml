name: SSVEP-SMFA
description: The trials of the SMFA paper; no rest, 6-80 Hz, average reference, starting 135 ms after the stimulus
type: ssvep
rest: false
band: [6, 80]
filter_order: 3
filter_cut_trials: false
latency: 0.135
reference: average  # our reading of the paper's "mean signal referencing"; null leaves only each channel's centring
# The paper picks its three channels by position. This is their order in the recordings of Nakanishi et al. (2015).
unnamed_channels: [PO7, PO3, POz, PO4, PO8, O1, Oz, O2]
