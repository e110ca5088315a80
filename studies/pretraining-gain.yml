name: pretraining-gain
description: Does pre-training a small BENDR help its probe? Longer masks, more data, few labels, and a task without gaze
citations: [https://doi.org/10.3389/fnhum.2021.653659]
# Pre-training takes every PhysioNet file under --data-dir, without labels. That it sees the test subjects favours it.
datasets: [PhysionetMI]
subjects: 1-10
paradigms: [SPEED-Imagery]
evaluation: cross-subject
sweeps:
  - evaluation.train_size: &labels [10, 40, 1.0]  # of each class, then all
  # The cue draws the eyes to its side. Their position is a slow potential, and their jump is over after half a second.
  - evaluation.train_size: *labels
    paradigm.band: [[8, 30]]
    paradigm.window: [[0.5, 3.496]]

before:
  - {type: preprocess, inputs: [MNE-eegbci-data], out: windows/speed}
  - {type: preprocess, inputs: [MNE-eegbci-data], out: windows/rhythm, cleaning: {preset: speed, band: [8, 30]}}
  - type: preprocess
    inputs:
      - MNE-eegbci-data/files/eegmmidb/1.0.0/S007
      - MNE-eegbci-data/files/eegmmidb/1.0.0/S008
      - MNE-eegbci-data/files/eegmmidb/1.0.0/S009
      - MNE-eegbci-data/files/eegmmidb/1.0.0/S010
    out: windows/few
  - {type: pretrain-bendr, validation_share: 0.2, store: windows/speed, out: bendr}
  - {type: pretrain-bendr, validation_share: 0.2, epochs: 80, store: windows/few, out: bendr-few}
  - &long {type: pretrain-bendr, validation_share: 0.2, span: 10, sequence: 30, epochs: 40, store: windows/speed, out: bendr-long}
  - {<<: *long, store: windows/rhythm, out: bendr-rhythm}

pipelines:
  - name: Spans of 2
    paradigms: &tasks [SPEED-Imagery]
    pipeline:
      - name: BendrEncoder
        from: benchmark.methods.deep
        parameters: {checkpoint: "{out}/bendr/checkpoint.safetensors"}
      - &probe {name: LinearProbe, from: benchmark.methods.deep}
  - name: Spans of 10
    paradigms: *tasks
    pipeline:
      - name: BendrEncoder
        from: benchmark.methods.deep
        parameters: {checkpoint: "{out}/bendr-long/checkpoint.safetensors"}
      - *probe
  - name: Spans of 2, less data
    paradigms: *tasks
    pipeline:
      - name: BendrEncoder
        from: benchmark.methods.deep
        parameters: {checkpoint: "{out}/bendr-few/checkpoint.safetensors"}
      - *probe
  - name: Spans of 10, 8-30 Hz
    paradigms: *tasks
    pipeline:
      - name: BendrEncoder
        from: benchmark.methods.deep
        parameters: {checkpoint: "{out}/bendr-rhythm/checkpoint.safetensors"}
      - *probe
  - name: Random (control)
    paradigms: *tasks
    seeds: 5
    pipeline:
      - name: BendrEncoder
        from: benchmark.methods.deep
        parameters: {checkpoint: "{out}/bendr/checkpoint.safetensors", untrained: true}
      - *probe
  - ts-lr

after:
  - {type: probe-table, eyes: true}
