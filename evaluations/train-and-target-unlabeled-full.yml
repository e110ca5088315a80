name: train_and_target_unlabeled_full
description: Also see all the trials that are scored, without labels
type: cross-subject
mode: train_and_target_unlabeled_full
