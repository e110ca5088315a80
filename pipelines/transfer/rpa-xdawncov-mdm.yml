name: xDAWNCov + RPA + MDM
description: xDAWN covariances, re-centring, stretch and rotation, the nearest mean. Needs the target's labels
paradigms: [P300, ErrP]
citations:
  - https://doi.org/10.1109/TBME.2018.2889705
pipeline:
  - name: XdawnCovariances
    from: pyriemann.estimation
    parameters: {nfilter: 2, estimator: oas, xdawn_estimator: oas}
  - name: TLCenter
    from: pyriemann.transfer
    parameters: {target_domain: target}
  - name: TLScale
    from: pyriemann.transfer
    parameters: {target_domain: target, centered_data: true}
  - name: TLRotate
    from: pyriemann.transfer
    parameters: {target_domain: target, maxiter: 200}
  - name: MDM
    from: pyriemann.classification
