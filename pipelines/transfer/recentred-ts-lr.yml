name: Re-centred TS + LR
description: Each domain's Riemannian mean moved to the identity, tangent space, logistic regression
paradigms: [LeftRightImagery]
citations:
  - https://doi.org/10.1109/TBME.2017.2742541
pipeline:
  - name: Covariances
    from: pyriemann.estimation
    parameters: {estimator: oas}
  - name: TLCenter
    from: pyriemann.transfer
    parameters: {target_domain: target}
  - name: TangentSpace
    from: pyriemann.tangentspace
  - name: LogisticRegression
    from: sklearn.linear_model
