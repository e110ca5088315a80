name: calibration-across-sessions
description: A new session's score against the number of its own trials
type: calibration-across-sessions
