name: train
description: Train on the other subjects, and see nothing of the new one
type: cross-subject
mode: train
