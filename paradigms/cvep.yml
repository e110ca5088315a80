name: CVEP
description: Which of the targets that flicker with codes was looked at, 1-45 Hz
type: cvep
