name: Re-centred xDAWNCov + TS + LR
description: xDAWN covariances, re-centring, tangent space, logistic regression
paradigms: [P300, ErrP]
citations:
  - https://doi.org/10.1109/TBME.2017.2742541
pipeline:
  - name: XdawnCovariances
    from: pyriemann.estimation
    parameters: {nfilter: 2, estimator: oas, xdawn_estimator: oas}
  - name: TLCenter
    from: pyriemann.transfer
    parameters: {target_domain: target}
  - name: TangentSpace
    from: pyriemann.tangentspace
  - name: LogisticRegression
    from: sklearn.linear_model
