"""The stage that prepares further unlabelled windows for `PretextTraining`."""

from collections.abc import Sequence
from typing import Any

from pydantic import PositiveInt

from benchmark.console import say
from benchmark.datasets.base import Dataset
from benchmark.datasets.load import load_dataset
from benchmark.errors import InputError, suggest
from benchmark.papers.pretext.windows import cut_unlabelled, runs_of
from benchmark.paradigms.load import load_paradigm
from benchmark.runner.subjects import SubjectChoice
from benchmark.studies.stages import Context, Stage


class CutUnlabelled(Stage):
    dataset: str
    """A name or a file. Its labels are ignored."""
    classes: tuple[str, ...] | None = None
    """Take only the runs that hold these classes. Default: all runs."""
    subjects: Any = None
    """As `--subjects`. Default: all."""
    paradigm: str = "State"
    """The state paradigm of the study's trials."""
    per_recording: PositiveInt | None = None
    """At most so many evenly spread windows of each recording."""
    out: str = "unlabelled.npz"
    """The file, under --out. Pipelines name it as `unlabelled: "{out}/unlabelled.npz"`."""

    def run(self, context: Context) -> None:
        options = context.options
        dataset = load_dataset(self.dataset, options.data_dir, options.seed, options.accept_licence, context.folder)
        if self.classes:
            if unknown := [name for name in self.classes if name not in dataset.events]:
                raise InputError(f"{dataset.name} has no class {unknown[0]!r}. {suggest(unknown[0], dataset.events)}")
            dataset = dataset.with_keys(events={name: dataset.events[name] for name in self.classes})
        subjects = chosen_subjects(dataset, self.subjects)
        # Datasets of one type may be the same people, as PhysioNet's tasks are. Those of the study are left out.
        for studied in [one for one in context.datasets if type(one) is type(dataset)]:
            tested = chosen_subjects(studied, options.subjects, strict=False)
            if shared := [subject for subject in subjects if subject in tested]:
                say(f"Note: not pre-trained on, as the study tests subjects of these names: {', '.join(shared)}.")
                subjects = [subject for subject in subjects if subject not in shared]
        if not subjects:
            raise InputError(
                f"{dataset.name}: the study tests all of its unlabelled subjects. Choose other --subjects."
            )
        paradigm = load_paradigm(self.paradigm, context.folder)
        windows, notes = cut_unlabelled(runs_of(dataset, subjects), paradigm, self.per_recording, options.seed)
        windows.save(options.out / self.out)
        for note in notes:
            say(f"Note: {note}")
        say(f"Unlabelled: {len(windows.data):,} windows of {len(subjects)} subjects of {dataset.name}.")


def chosen_subjects(dataset: Dataset, wanted: Any, strict: bool = True) -> Sequence[str]:
    subjects = dataset.subject_ids()
    if wanted is None:
        return subjects
    choice = SubjectChoice.parse(wanted)
    if strict and (choice.missing(subjects) or not choice.pick(subjects)):
        raise InputError(f"{dataset.name} lacks some of the subjects {wanted}. It has {subjects[0]} to {subjects[-1]}.")
    return choice.pick(subjects)
