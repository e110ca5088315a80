name: Random BENDR probe (control)
description: The same probe on an encoder that was never trained; it shows what pre-training adds
paradigms: [SPEED-Imagery, SPEED-ErrP, SPEED-State]
citations:
  - https://doi.org/10.3389/fnhum.2021.653659
  - https://arxiv.org/abs/2408.08065
seeds: 5  # one draw of random weights may be a lucky one
pipeline:
  - name: BendrEncoder
    from: benchmark.methods.deep
    parameters:
      checkpoint: "{out}/bendr/checkpoint.safetensors"  # only its architecture is used
      untrained: true
  - name: LinearProbe
    from: benchmark.methods.deep
