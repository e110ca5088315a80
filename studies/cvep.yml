name: cvep
description: c-VEP, the accuracy and information transfer rate of rCCA and eCCA against the length of a trial
datasets: [Thielen2021]
paradigms: [CVEP]
evaluation:
  extends: within-session
  metric: [accuracy, itr]
  selection_pause: 1
pipelines: [rcca, ecca]
# A length that a dataset's trials do not reach is skipped, with the reason.
sweeps:
  - paradigm.length: [0.3, 0.5, 0.7, 1.05, 1.4, 2.1, 3.15, 4.2]
