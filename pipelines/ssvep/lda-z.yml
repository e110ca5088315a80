name: LDA (z-scored)
description: LDA on each channel's z-scores; our variant, which its paper does not name
paradigms: [SSVEP]
citations:
  - "Maronidis, Oikonomou, Nikolopoulos and Kompatsiaris (2017). Steady state visual evoked potential detection using subclass marginal Fisher analysis"
pipeline:
  - name: ChannelZScore
    from: benchmark.methods.ssvep
  - name: LDA
    from: benchmark.methods.ssvep
    parameters: {variance: 0.99, ridge: 0.1}
