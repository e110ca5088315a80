name: calibration-across-datasets
description: The calibration curve after training on other datasets
type: calibration-across-datasets
