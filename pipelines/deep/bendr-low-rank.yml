name: BENDR low-rank
description: Low-rank updates to the BENDR encoder and a linear layer, trained together
paradigms: [SPEED-Imagery, SPEED-ErrP, SPEED-State]
citations:
  - https://doi.org/10.3389/fnhum.2021.653659
  - https://arxiv.org/abs/2106.09685
pipeline:
  - name: FineTuning
    from: benchmark.methods.deep
    parameters:
      rank: 4
      learning_rate: 0.001
      encoder:
        name: BendrEncoder
        from: benchmark.methods.deep
        parameters:
          checkpoint: "{out}/bendr/checkpoint.safetensors"
