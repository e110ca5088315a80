name: speed-small
description: The SPEED paper's experiment in small, for a CPU; ten PhysioNet subjects, imagined movements
citations: [https://arxiv.org/abs/2408.08065]
# Pre-training takes every PhysioNet file under --data-dir, without labels. So it sees the test subjects, and says so.
datasets: [PhysionetMI]
subjects: 1-10
evaluation: speed-subject-split
sweeps:
  - paradigm.cleaning: [speed, speed-ica, baseline]

before:
  - &clean
    type: preprocess
    inputs: [MNE-eegbci-data]
    cleaning: speed
    out: windows/speed
  - {<<: *clean, cleaning: speed-ica, out: windows/speed-ica}
  - {<<: *clean, cleaning: baseline, out: windows/baseline}
  - &pretrain
    type: pretrain-bendr
    size: small
    validation_share: 0.2
    store: windows/speed
    out: bendr
  - {<<: *pretrain, store: windows/speed-ica, out: bendr-speed-ica}
  - {<<: *pretrain, store: windows/baseline, out: bendr-baseline}

pipelines:
  - name: BENDR (SPEED)
    paradigms: &paradigms [SPEED-Imagery, SPEED-ErrP, SPEED-State]
    citations: &sources [https://doi.org/10.3389/fnhum.2021.653659]
    pipeline:
      - name: BendrEncoder
        from: benchmark.methods.deep
        parameters: {checkpoint: "{out}/bendr/checkpoint.safetensors"}
      - &probe {name: LinearProbe, from: benchmark.methods.deep}
  - name: BENDR (SPEED-ICA)
    paradigms: *paradigms
    citations: *sources
    pipeline:
      - name: BendrEncoder
        from: benchmark.methods.deep
        parameters: {checkpoint: "{out}/bendr-speed-ica/checkpoint.safetensors"}
      - *probe
  - name: BENDR (baseline)
    paradigms: *paradigms
    citations: *sources
    pipeline:
      - name: BendrEncoder
        from: benchmark.methods.deep
        parameters: {checkpoint: "{out}/bendr-baseline/checkpoint.safetensors"}
      - *probe
  - name: Random (control)
    seeds: 5
    paradigms: *paradigms
    citations: *sources
    pipeline:
      - name: BendrEncoder
        from: benchmark.methods.deep
        parameters: {checkpoint: "{out}/bendr/checkpoint.safetensors", untrained: true}
      - *probe

after:
  - {type: probe-table, eyes: true}
  - type: pretraining-curves
  - type: embeddings
