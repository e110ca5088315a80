name: transfer
description: Alignment under MOABB's seven modes of access to a new subject, and the calibration curve
datasets: [simulated-imagery-easy, simulated-p300]
evaluation:
  - train
  - train_trialwise
  - train_and_target_unlabeled_20p
  - train_and_target_unlabeled_50p
  - train_and_target_unlabeled_full
  - train_and_target_labeled_20p
  - train_and_target_labeled_50p
  - calibration
# The two without alignment show what it adds.
pipelines: [transfer, ts-lr, xdawncov-ts-lr]
