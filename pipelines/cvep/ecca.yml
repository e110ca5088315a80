name: eCCA
description: Template CCA, which correlates a trial with the mean response to each code
paradigms: [CVEP]
citations:
  - https://doi.org/10.1088/1741-2552/ac38cf
pipeline:
  - name: ECCA
    from: benchmark.methods.cvep
