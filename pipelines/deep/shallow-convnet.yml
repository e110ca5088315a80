name: ShallowConvNet
description: The shallow ConvNet of Schirrmeister et al. (2017), trained on the labelled trials alone
paradigms: [LeftRightImagery]
citations:
  - https://doi.org/10.1002/hbm.23730
pipeline:
  - name: ShallowConvNet
    from: benchmark.methods.deep
    parameters:
      min_trials: 50  # of each class in a training set; with fewer it is skipped
