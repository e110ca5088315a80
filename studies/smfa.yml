name: smfa
description: The SMFA paper (Maronidis et al. 2017), SSVEP with short windows, three channels and few training trials
citations:
  - "Maronidis, Oikonomou, Nikolopoulos and Kompatsiaris (2017). Steady state visual evoked potential detection using subclass marginal Fisher analysis"
datasets: [Nakanishi2015]
paradigms: [SSVEP-SMFA]
evaluation:
  extends: leave-one-block-out
  metric: [accuracy, itr]
  selection_pause: 1
# The paper's six, our variants of three of them, and four that it does not compare with.
pipelines: [cca, it-cca, comb-cca, mlr, lda, smfa, mlr-z, lda-z, smfa-z, fbcca, trca, etrca, tdca]
# A point for which a dataset has too few samples or trials is skipped, with the reason.
sweeps:
  - paradigm.length: [0.5, 1, 1.5, 2, 2.5, 3, 3.5, 4]
  - paradigm.length: [0.5, 1, 1.5, 2, 2.5, 3, 3.5, 4]
    paradigm.channels: [[O1, Oz, O2]]
  - paradigm.length: [0.5]
    evaluation.train_size: [2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14]
