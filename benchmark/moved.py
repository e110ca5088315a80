"""Keeps the import paths of the first release, by looking each name up where it stands now."""

import importlib
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

_HOMES = """
pretraining:
cleaning.bad_channels: cleaning.steps.bad_channels
cleaning.detrending: cleaning.steps.detrending
cleaning.export: cleaning.corpus.export
cleaning.filtering: cleaning.steps.filtering
cleaning.ica: cleaning.steps.ica
cleaning.iclabel: cleaning.steps.iclabel
cleaning.interpolation: cleaning.steps.interpolation
cleaning.mains: cleaning.steps.mains
cleaning.picard: cleaning.steps.picard
cleaning.quality: cleaning.steps.quality
cleaning.quantiles: cleaning.steps.quantiles
cleaning.ransac: cleaning.steps.ransac
cleaning.resampling: cleaning.steps.resampling
cleaning.shards: cleaning.corpus.shards
cleaning.spectra: cleaning.corpus.spectra
cleaning.spline: cleaning.steps.spline
cleaning.subjects: cleaning.corpus.subjects
cleaning.windows: cleaning.corpus.windows
cleaning.zapline: cleaning.steps.zapline
cli.pretrain_mvit: cli.commands.audit
datasets.assembly: datasets.own.assembly
datasets.bci_ner: datasets.public.bci_ner
datasets.bids: datasets.own.bids
datasets.bipolar: datasets.seizures.bipolar
datasets.catalogue: datasets.public.catalogue
datasets.chb_mit: datasets.seizures.chb_mit
datasets.download: datasets.public.download
datasets.draft: datasets.own.draft
datasets.evoked_simulation: datasets.simulated.evoked
datasets.files: datasets.own.files
datasets.guess: datasets.own.guess
datasets.infer_pattern: datasets.own.infer_pattern
datasets.integrity: datasets.public.integrity
datasets.labelling: datasets.own.labelling
datasets.memory: datasets.own.memory
datasets.moabb_guard: datasets.public.moabb_guard
datasets.moabb_runs: datasets.public.moabb_runs
datasets.open_corpus: datasets.seizures.open_corpus
datasets.pattern: datasets.own.pattern
datasets.physionet: datasets.public.physionet
datasets.seizure_corpus: datasets.seizures.corpus
datasets.seizure_lists: datasets.seizures.lists
datasets.seizure_spans: datasets.seizures.spans
datasets.siena: datasets.seizures.siena
datasets.simulated_imagery: datasets.simulated.imagery
datasets.simulated_p300: datasets.simulated.p300
datasets.simulated_ssvep: datasets.simulated.ssvep
datasets.stretches: datasets.recording
datasets.tusz: datasets.seizures.tusz
engine.cluster: runner.workers.cluster
engine.outcomes: engine.answers engine.testing
engine.pool: runner.workers.pool runner.workers.opening
engine.riemann: engine.kernels.riemann
methods.deep.bendr_config: methods.deep.bendr.config
methods.deep.bendr_encoder: methods.deep.bendr.encoder
methods.deep.bendr_network: methods.deep.bendr.network
methods.deep.checkpoint: methods.deep.training.checkpoint
methods.deep.eegnet: methods.deep.convnets.eegnet
methods.deep.eegnet_network: methods.deep.convnets.eegnet_network
methods.deep.mvit_network: methods.deep.mvit.network
methods.deep.mvit_tokens: methods.deep.mvit.tokens
methods.deep.pretext: methods.deep.mvit.pretext
methods.deep.pretext_tasks: methods.deep.mvit.pretext_tasks
methods.deep.pretext_windows: methods.deep.mvit.pretext_windows
methods.deep.schedule: methods.deep.training.schedule
methods.deep.supervised: methods.deep.training.supervised
methods.deep.team: methods.deep.training.processes
methods.deep.weights: methods.deep.training.weights
pretraining.bendr: methods.deep.bendr.pretraining methods.deep.training.folder
pretraining.bendr_examples: methods.deep.bendr.examples
pretraining.bendr_settings: methods.deep.bendr.settings
pretraining.contrastive: methods.deep.bendr.contrastive
pretraining.mvit: methods.deep.mvit.pretraining
pretraining.pretext_data: papers.pretext.windows
pretraining.windows: methods.deep.bendr.windows
report.cleaning: report.corpus.page
report.cleaning_log: report.corpus.log
report.cleaning_plots: report.corpus.plots
report.plots.pretext: papers.pretext.plots
report.pretext: papers.pretext.tables
report.probes: papers.speed.probe_outputs
storage: cache digests atomic
workflow.api: api.running
workflow.audit_output: console statistics.analysis
workflow.auditing: api.auditing audit.output
workflow.checking: api.checking
workflow.execution: runner.execution
workflow.freezing: runner.freezing
workflow.journal: results.log
workflow.merged_record: results.merged_provenance
workflow.merging: api.folders
workflow.messages: results.log console
workflow.options: runner.options runner.resolving runner.subjects
workflow.planning: runner.planning
workflow.preprocess_inputs: papers.speed.preprocess_inputs
workflow.pretext_command: api.pretraining
workflow.provenance: runner.provenance
workflow.recorded: results.earlier_run
workflow.repeating: studies.repeating
workflow.running: runner.running results.folder
workflow.score_tables: results.score_tables
workflow.scoring: results.scoring
workflow.study_file: results.folder runner.study_file
workflow.sweeps: studies.sweeps
workflow.tasks: runner.tasks
workflow.units: runner.units
"""
HOMES = {old: new.split() for old, _, new in (line.partition(":") for line in _HOMES.strip().splitlines())}


class MovedModules(MetaPathFinder, Loader):
    """Stands last among the finders, so it is asked only for what no file provides."""

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        package, _, old = name.partition(".")
        return ModuleSpec(name, self, is_package=not HOMES[old]) if package == "benchmark" and old in HOMES else None

    def exec_module(self, module: ModuleType) -> None:
        for home in reversed(HOMES[module.__name__.partition(".")[2]]):
            names = vars(importlib.import_module(f"benchmark.{home}"))
            vars(module).update({name: value for name, value in names.items() if not name.startswith("_")})
