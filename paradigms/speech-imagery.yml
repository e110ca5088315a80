name: SpeechImagery
description: All of a dataset's classes, 1-100 Hz
type: imagery
band: [1, 100]
