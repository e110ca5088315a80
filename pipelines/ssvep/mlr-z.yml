name: MLR (z-scored)
description: MLR on each channel's z-scores; our variant, which its paper does not name
paradigms: [SSVEP]
citations:
  - "Wang et al. (2016). Discriminative feature extraction via multivariate linear regression for SSVEP-based BCI. IEEE TNSRE 24(5), 532-541"
pipeline:
  - name: ChannelZScore
    from: benchmark.methods.ssvep
  - name: MLR
    from: benchmark.methods.ssvep
    parameters: {variance: 0.99, n_neighbors: 5}
