name: within-subject
description: Shuffled folds over all sessions of a subject
type: within-subject
aliases: [WithinSubjectEvaluation]
