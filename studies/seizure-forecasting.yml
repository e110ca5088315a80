name: seizure-forecasting
description: Pre-ictal against inter-ictal EEG, with and without pre-training (Bary and Macq 2024); for research only
citations: [https://github.com/tbary/EEGPreTrainingDatasets]
# For an open corpus, add --dataset CHB-MIT or --dataset Siena.
datasets: [TUSZ]
paradigms:
  - extends: SeizureForecasting
    max_windows: 4  # of each stretch in a file; all windows of a whole corpus would not fit in memory
evaluation:
  extends: holdout
  test_share: 0.1
  selection_share: 0.1
  score_by: subject
  metric: [roc_auc, accuracy]
pipelines:
  - name: Pre-trained
    paradigms: [SeizureForecasting]
    pipeline:
      - name: PretextTraining
        from: benchmark.methods.deep
        parameters: &shared
          pretext: shuffle
          hide_labels: 0.7
          pretext_epochs: 100
          model:
            name: MViT
            from: benchmark.methods.deep
            parameters: {size: large, epochs: 100, patience: 5}
  - name: Not pre-trained
    paradigms: [SeizureForecasting]
    pipeline:
      - {name: PretextTraining, from: benchmark.methods.deep, parameters: {<<: *shared, pretext: none}}
after:
  - type: compare-pretraining
