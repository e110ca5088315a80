name: EA + TS + LR
description: Euclidean alignment, tangent space, logistic regression
paradigms: [LeftRightImagery]
citations:
  - https://doi.org/10.1109/TBME.2019.2913914
pipeline:
  - name: EuclideanAlignment
    from: benchmark.methods.transfer
  - name: Covariances
    from: pyriemann.estimation
    parameters: {estimator: oas}
  - name: TangentSpace
    from: pyriemann.tangentspace
  - name: LogisticRegression
    from: sklearn.linear_model
