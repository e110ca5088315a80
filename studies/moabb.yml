name: moabb
description: The MOABB paper (Jayaram and Barachant 2018), six pipelines on eleven two-class imagery datasets
citations: [https://doi.org/10.1088/1741-2552/aadea0]
datasets:
  - Paper-Cho2017
  - Paper-Physionet
  - Paper-Shin2017
  - Paper-BNCI2014-001
  - Paper-BNCI2014-002
  - Paper-BNCI2014-004
  - Paper-BNCI2015-001
  - Paper-BNCI2015-004
  - Paper-Alexandre
  - Paper-Yi2014
  - Paper-Zhou2016
paradigms: [TwoClassImagery]
evaluation: within-session
verdict: paper
pipelines: [csp-lda, regcsp-shlda, riecsp-shlda, fbcsp-optsvm, ts-optsvm, am-optsvm]
