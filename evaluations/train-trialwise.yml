name: train_trialwise
description: As train, and predict each trial alone
type: cross-subject
mode: train_trialwise
