name: CSP + RPA + MDM
description: Re-centring, CSP, stretch and rotation, then the nearest mean. Needs the target's labels
paradigms: [LeftRightImagery]
citations:
  - https://doi.org/10.1109/TBME.2018.2889705
pipeline:
  - name: Covariances
    from: pyriemann.estimation
    parameters: {estimator: oas}
  - name: TLCenter
    from: pyriemann.transfer
    parameters: {target_domain: target}
  # On 64 channels, pyRiemann takes over 20 s for the rotation of each training subject.
  - name: CSP
    from: pyriemann.spatialfilters
    parameters: {nfilter: 6, log: false}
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
