name: EA + xDAWNCov + TS + LR
description: Euclidean alignment, xDAWN covariances, tangent space, logistic regression
paradigms: [P300, ErrP]
citations:
  - https://doi.org/10.1109/TBME.2019.2913914
pipeline:
  - name: EuclideanAlignment
    from: benchmark.methods.transfer
  - name: XdawnCovariances
    from: pyriemann.estimation
    parameters: {nfilter: 2, estimator: oas, xdawn_estimator: oas}
  - name: TangentSpace
    from: pyriemann.tangentspace
  - name: LogisticRegression
    from: sklearn.linear_model
