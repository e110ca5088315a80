name: train_and_target_labeled_20p
description: Also see the first 20% of the new subject's sessions, with labels
type: cross-subject
mode: train_and_target_labeled_20p
