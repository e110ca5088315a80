name: SMFA (z-scored)
description: SMFA on each channel's z-scores; our variant, which its paper does not name
paradigms: [SSVEP]
citations:
  - "Maronidis, Oikonomou, Nikolopoulos and Kompatsiaris (2017). Steady state visual evoked potential detection using subclass marginal Fisher analysis"
pipeline:
  - name: ChannelZScore
    from: benchmark.methods.ssvep
  - name: SMFA
    from: benchmark.methods.ssvep
    parameters: {n_subclasses: 2, k_intrinsic: 3, k_penalty: 50, variance: 0.99, centroids: class}
