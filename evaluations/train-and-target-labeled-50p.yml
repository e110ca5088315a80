name: train_and_target_labeled_50p
description: Also see the first half of the new subject's sessions, with labels
type: cross-subject
mode: train_and_target_labeled_50p
