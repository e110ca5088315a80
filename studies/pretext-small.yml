name: pretext-small
description: The pretext study for a CPU, with two labelled PhysioNet subjects and ten unlabelled ones
citations: [https://github.com/tbary/EEGPreTrainingDatasets]
datasets: [PhysionetEyes]
subjects: 15,42
paradigms: [EyesSmall]
# One subject is tested, in turns. A quarter of the other one's pieces choose the epoch.
evaluation: {extends: holdout, repeats: 16, selection_share: 0.25, score_by: subject}
before:
  - type: cut-unlabelled
    dataset: PhysionetMI
    classes: [left_hand, right_hand]
    subjects: 1-10
    paradigm: EyesSmall
    per_recording: 30
pipelines:
  - name: White noise
    paradigms: [EyesSmall]
    pipeline:
      - name: PretextTraining
        from: benchmark.methods.deep
        parameters: &shared
          pretext: noise
          hide_labels: 0.7
          unlabelled: "{out}/unlabelled.npz"
          pretext_epochs: 20
          most_channels: 2
          model:
            name: MViT
            from: benchmark.methods.deep
            parameters: {size: tiny, epochs: 40, batch_size: 32, learning_rate: 0.001}
  - name: Shuffle
    paradigms: [EyesSmall]
    pipeline:
      - {name: PretextTraining, from: benchmark.methods.deep, parameters: {<<: *shared, pretext: shuffle}}
  - name: Mix
    paradigms: [EyesSmall]
    pipeline:
      - {name: PretextTraining, from: benchmark.methods.deep, parameters: {<<: *shared, pretext: mix}}
  - name: Hybrid
    paradigms: [EyesSmall]
    pipeline:
      - {name: PretextTraining, from: benchmark.methods.deep, parameters: {<<: *shared, pretext: hybrid}}
  - name: No pre-training
    paradigms: [EyesSmall]
    pipeline:
      - {name: PretextTraining, from: benchmark.methods.deep, parameters: {<<: *shared, pretext: none}}
  - name: Band power, all labels
    paradigms: [FilterBankState]
    pipeline:
      - name: FilterBank
        from: benchmark.methods.imagery
        parameters:
          estimator: {name: LogVariance, from: benchmark.methods.imagery}
      - name: LinearDiscriminantAnalysis
        from: sklearn.discriminant_analysis
        parameters: {solver: lsqr, shrinkage: auto}
after:
  - type: compare-pretraining
