name: pretext
description: Four pretext tasks against no pre-training (Bary and Macq 2024), on eyes open or closed
citations: [https://github.com/tbary/EEGPreTrainingDatasets]
# The paper's recording, of one man, is not public. These are 109 people, split by subject.
datasets: [PhysionetEyes]
paradigms:
  - name: Eyes32
    extends: State
    settle: 1.5
    max_windows: 15  # 3,270 windows in all; the paper has 2,216
    channels: [Fp1, Fp2, AF3, AF4, F7, F3, Fz, F4, F8, FC5, FC1, FC2, FC6, T7, C3, Cz,
               C4, T8, CP5, CP1, CP2, CP6, P7, P3, Pz, P4, P8, PO3, PO4, O1, Oz, O2]
evaluation: {extends: holdout, repeats: 17, test_share: 0.1, selection_share: 0.1, score_by: subject}
pipelines:
  - name: White noise
    paradigms: [State]
    pipeline:
      - name: PretextTraining
        from: benchmark.methods.deep
        parameters: &shared
          pretext: noise
          hide_labels: 0.7
          pretext_epochs: 40
          most_channels: 5
          model:
            name: MViT
            from: benchmark.methods.deep
            parameters: {size: small, epochs: 40}
  - name: Shuffle
    paradigms: [State]
    pipeline:
      - {name: PretextTraining, from: benchmark.methods.deep, parameters: {<<: *shared, pretext: shuffle}}
  - name: Mix
    paradigms: [State]
    pipeline:
      - {name: PretextTraining, from: benchmark.methods.deep, parameters: {<<: *shared, pretext: mix}}
  - name: Hybrid
    paradigms: [State]
    pipeline:
      - {name: PretextTraining, from: benchmark.methods.deep, parameters: {<<: *shared, pretext: hybrid}}
  - name: No pre-training
    paradigms: [State]
    pipeline:
      - {name: PretextTraining, from: benchmark.methods.deep, parameters: {<<: *shared, pretext: none}}
after:
  - type: compare-pretraining
