name: FilterBankCVEP
description: Which of the targets that flicker with codes was looked at, in 1-45, 12-45 and 30-45 Hz
type: cvep
filter_bank: true
