name: train_and_target_unlabeled_50p
description: Also see the first half of the new subject's sessions, without labels
type: cross-subject
mode: train_and_target_unlabeled_50p
