"""Collect the readings that a study asks for, and refuse files that lack them."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches

from selective_assembly.errors import InputError, listing, quote
from selective_assembly.files.parts.collecting import Collector, ReadJob, Selected
from selective_assembly.files.parts.extracts import Extract, Filter
from selective_assembly.files.parts.ids import is_log
from selective_assembly.files.parts.options import column_names
from selective_assembly.files.parts.readings import NoReadingsError, Readings, Series
from selective_assembly.files.parts.selection import Choice, Chooser, as_toml
from selective_assembly.files.parts.stock import graded_series
from selective_assembly.files.parts.unused import ColumnTally
from selective_assembly.files.parts.warnings import LOG, series_warnings, unclaimed
from selective_assembly.model.component import Component, Dimension
from selective_assembly.model.lot import check_part_count
from selective_assembly.model.study import Study

_STOCK_ROLES = ("quantity", "grade")
_MOST_NAMES = 2000  # of readings, kept to suggest one from


class StudyCollector(Collector):
    def __init__(self, study: Study, where: Filter, *, prefix_ids: bool) -> None:
        super().__init__(where, prefix_ids=prefix_ids)
        self.study = study
        self.extracts.update({dimension.label: [] for dimension in _dimensions(study.components)})
        self.columns = ColumnTally()
        self._titles: dict[str, None] = {}
        self._column_is_met: dict[str, bool] = {}  # in a gauge's file; for the dimensions that one gave
        self._has_gauge_file = False
        self._stock_columns: dict[tuple[str, str], bool] = {}  # by role and name: whether any file has it

    def select(self, job: ReadJob, readings: Readings, notes: list[str]) -> list[Selected]:
        if len(self._titles) < _MOST_NAMES:
            self._titles.update(dict.fromkeys(series.title for series in readings.series))
        for role in _STOCK_ROLES:
            if name := job.options.columns.get(role):
                self._note_column(role, name, readings)
        if readings.is_graded:
            return self._select_grades(job, readings, notes)
        self._has_gauge_file |= not readings.is_ours and job.options.layout != "grid"
        chooser = Chooser(readings, self.study, job.options, notes)
        choices = chooser.choose(job.components)
        if not self.is_shared(job):
            _check_choices(choices, job, readings, notes)
        selected = []
        for choice in choices:
            label = choice.dimension.label
            check_part_count(label, len(choice.series.cells))
            # The package's own files go by the study's names, whatever a gauge calls the readings.
            if not (readings.is_ours and choice.ignores_column) and job.options.layout != "grid":
                self._column_is_met[label] = self._column_is_met.get(label, False) or not choice.ignores_column
            repeats = [chooser.with_own_ids(series, choice.component) for series in (choice.series, *choice.repeats)]
            selected.append(Selected(label, repeats, choice.dimension))
        chosen = [series for choice in choices for series in (choice.series, *choice.repeats)]
        with_ids = [series for entry in selected for series in entry.repeats]
        self.columns.add(_path_of(job, readings), readings, [*chosen, *with_ids], job.options)
        return selected

    def _note_column(self, role: str, name: str, readings: Readings) -> None:
        has_it = readings.is_graded if role == "grade" else any(one.field(name) is not None for one in readings.series)
        self._stock_columns[role, name] = self._stock_columns.get((role, name), False) or has_it

    def _select_grades(self, job: ReadJob, readings: Readings, notes: list[str]) -> list[Selected]:
        found = {component: graded_series(readings, component, job.components) for component in job.components}
        chosen = {component: series for component, series in found.items() if series}
        if not self.is_shared(job):
            notes += unclaimed(readings, list(chosen.values()))
        self.columns.add(_path_of(job, readings), readings, list(chosen.values()), job.options)
        return [
            Selected(component.sort_dimension.label, [series], component.sort_dimension, component)
            for component, series in chosen.items()
        ]

    def review(self, job: ReadJob, readings: Readings, label: str, series: Series, extract: Extract) -> Iterable[str]:
        if job.is_one_of_many and not (job.options.id_from_file or self.prefix_ids) and is_log(series):
            raise InputError(f"{LOG} If each row is a part, give --prefix-ids.")
        self.columns.review(_path_of(job, readings), label, extract, job.options)
        return series_warnings(label, series, extract, readings, job.options)

    def is_shared(self, job: ReadJob) -> bool:
        """Whether the rest of its files may be for other components, which are read with other options."""
        return job.options.only is None and len(job.components) < len(self.study.components)

    def check(self, paths: str) -> list[str]:
        """Refuse a dimension without readings, and a `column` or --where that no file has. The result is warnings."""
        for (role, name), is_met in self._stock_columns.items():
            if not is_met:
                raise InputError(
                    f"{paths}: there is no column {quote(name)}, which --{role}-column names. "
                    f"Use one of {listing(self.fields, 20)}."
                )
        measured = [component for component in self.study.components if component.catalogue is None]
        absent = [dimension for dimension in _dimensions(measured) if not self.extracts[dimension.label]]
        absent += [
            dimension
            for dimension in _dimensions(self.study.components)
            if self._column_is_met.get(dimension.label) is False
        ]
        if absent:
            raise InputError(f"{paths}: {_no_readings(absent, list(self._titles or self.fields))}")
        self.filter.check(list(self.fields))
        if not self._has_gauge_file:
            return []
        # Leftovers must not hide a misspelt `column`.
        return [
            f"{paths}: no reading is named {as_toml(column)}, the `column` of {dimension.label}. The rows that "
            f"have the study's own name for it are read."
            for dimension in _dimensions(self.study.components)
            if (column := column_names(dimension))
            and self.extracts[dimension.label]
            and dimension.label not in self._column_is_met
        ]


def _path_of(job: ReadJob, readings: Readings) -> str:
    return f"{job.summary.path}, sheet {quote(readings.sheet)}" if readings.sheet else job.summary.path


def _check_choices(choices: Sequence[Choice], job: ReadJob, readings: Readings, notes: list[str]) -> None:
    notes += unclaimed(readings, {series for choice in choices for series in (choice.series, *choice.repeats)})
    # A long file with no rows is a lot that was used up; any other file without readings is a mistake.
    if not choices and (readings.series or not readings.named_by_row):
        raise NoReadingsError(_not_found(_dimensions(job.components), readings, notes))
    if not any(len(choice.series.cells) for choice in choices) and not readings.is_ours:
        notes.append("It has no rows of readings.")


def _dimensions(components: Sequence[Component]) -> list[Dimension]:
    return [dimension for component in components for dimension in component.dimensions]


def _not_found(dimensions: Sequence[Dimension], readings: Readings, notes: Sequence[str]) -> str:
    is_named = any(series.names for series in readings.series)
    titles = [series.title for series in readings.series] if is_named else list(filter(None, readings.fields))
    return " ".join([_no_readings(dimensions, list(dict.fromkeys(titles))), *notes[:3]])


def _no_readings(dimensions: Sequence[Dimension], titles: Sequence[str]) -> str:
    asked = ", ".join(
        quote(dimension.label) + (f" (column = {as_toml(column)})" if (column := column_names(dimension)) else "")
        for dimension in dimensions[:12]
    )
    sought = " ".join(column_names(dimensions[0])) or dimensions[0].label
    nearest = "".join(
        f" Did you mean {quote(title)}?" for title in get_close_matches(sought[:80], titles[:_MOST_NAMES], 1, 0.75)
    )
    return (
        f"there are no readings of {asked} among {listing(titles) or 'its rows'}.{nearest} Give the file's name for "
        "each as `column` in the study; `inspect` lists them. For a long file, --component-column, --dimension-column "
        "and --value-column name its columns; for one component's file, write --parts COMPONENT=FILE; and if every "
        "number in it is a part, add --layout grid. For parts that are known only by grade, give --grade-column."
    )
