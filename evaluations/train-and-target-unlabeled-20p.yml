name: train_and_target_unlabeled_20p
description: Also see the first 20% of the new subject's sessions, without labels
type: cross-subject
mode: train_and_target_unlabeled_20p
