name: MotorImagery
aliases: [Imagery]
description: All of a dataset's classes, 8-32 Hz
type: imagery
