name: calibration
description: A new subject's score against the number of their own trials
type: calibration
