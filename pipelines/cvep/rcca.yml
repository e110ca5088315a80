name: rCCA
description: Reconvolution CCA, which learns the response to a short and a long flash and predicts that to each code
paradigms: [CVEP]
citations:
  - https://doi.org/10.1371/journal.pone.0133797
  - https://doi.org/10.1088/1741-2552/abecef
pipeline:
  - name: RCCA
    from: benchmark.methods.cvep
    parameters: {events: duration, onset: true, response_length: 0.3}
