"""Read a lot from the files that gauges and spreadsheets save."""

import os
import warnings
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple, Protocol, TypeAlias

import numpy as np

from selective_assembly.errors import InputError, check_choice, listing, located
from selective_assembly.files.parts.collecting import ReadJob, SourceSummary
from selective_assembly.files.parts.extracts import Extract, Filter
from selective_assembly.files.parts.formats.frames import is_frame, read_frame
from selective_assembly.files.parts.options import ByComponent, ReadOptions, StudyNames
from selective_assembly.files.parts.pooling import DUPLICATES, pool
from selective_assembly.files.parts.readings import NoReadingsError
from selective_assembly.files.parts.sources import is_group
from selective_assembly.files.parts.stock import with_copies
from selective_assembly.files.parts.study_collector import StudyCollector
from selective_assembly.files.parts.tally import counts_of
from selective_assembly.files.parts.walk import Walk
from selective_assembly.files.parts.warnings import disagreements, shared_sources, summarised
from selective_assembly.model.component import Component
from selective_assembly.model.lot import Lot, Parts
from selective_assembly.model.study import Study
from selective_assembly.text import PathLike


class Frame(Protocol):
    """A data frame of pandas or polars."""

    @property
    def dtypes(self) -> Any: ...


Source: TypeAlias = PathLike | Frame
Sources: TypeAlias = Source | Mapping[str, Source] | Iterable[Source | tuple[str, Source]]

_PATHS_NAMED = 3  # more of one component's share one line of the lot's sources


def read_lot(
    study: Study,
    parts: Sources,
    *,
    sheet: ByComponent = None,
    encoding: str | None = None,
    decimal: str | None = None,
    missing: Collection[str] = (),
    duplicates: str | None = None,
    prefix_ids: bool = False,
    component_column: ByComponent = None,
    id_column: ByComponent = None,
    dimension_column: ByComponent = None,
    value_column: ByComponent = None,
    quantity_column: ByComponent = None,
    grade_column: ByComponent = None,
    where: Mapping[str, object] | None = None,
    header: bool = True,
    header_row: int | None = None,
    rows: str | None = None,
    layout: str | None = None,
    id_from_file: bool = False,
) -> Lot:
    """Read measured parts: CSV, workbooks, Q-DAS, QIF, Calypso or PC-DMIS, each known by its content.

    ``sheet`` and the column options take one name for every file, or a mapping from component to name.

    Args:
        study: The study that the parts belong to. A dimension's ``column`` names its reading in the files.
        parts: A file, folder, pattern, or pandas or polars frame; several, to pool them; or a mapping (or pairs) from
            component to one.
        sheet: A workbook's sheet, by name or number, where several hold parts.
        encoding: A text file's code page, such as "cp1250".
        decimal: The decimal mark, "point" or "comma", where 1,234 could be either.
        missing: Cells that mean no reading, such as "n/a".
        duplicates: Which of an id's several readings to use: "first", "last" or "mean". Otherwise they are refused.
        prefix_ids: Put each later file's name before its ids, for different parts that share an id.
        component_column: The column that names each row's component.
        id_column: The column of ids, or a Q-DAS key such as "K0055". "Tray,Slot" joins several with "-". With "" the
            parts are numbered.
        dimension_column: The column that names each row's reading.
        value_column: The column of readings.
        quantity_column: The column that says how many parts a row stands for. In a file without it, a row is one.
        grade_column: The column of grades, for parts that have no readings. Each is one of its component's ``grades``,
            or its bin's number where that has ``edges`` only.
        where: Keep only the rows with these texts, as in ``{"status": "OK"}``. A list keeps any of its texts.
        header: False for a table with no row of names. Its columns are then named "1", "2", "3".
        header_row: The row of the columns' names, as a spreadsheet numbers it.
        rows: The rows that are the data, all of them and no others, as in "2-9,12".
        layout: "wide", "long" or "transposed", in place of the guess; or "grid", where every number is a part.
        id_from_file: Each file is one part, named after it. ``duplicates`` then chooses among its rows.

    Returns:
        The lot, with its rejects set aside. Its ``sources`` say what was read from where. Whatever was assumed or
        left out is in its ``notes``, and is raised as a warning.

    Raises:
        InputError: A file cannot be read, lacks a dimension, or could mean two things.

    Example:
        >>> import selective_assembly as sa
        >>> from pathlib import Path
        >>> play = {"formula": "bore - pin", "lower": 0.01, "upper": 0.03}
        >>> study = sa.Study.from_mapping({"components": {"bore": {}, "pin": {}}, "characteristics": {"play": play}})
        >>> _ = Path("parts.csv").write_text("id,bore,pin\\nA,10.02,10.00\\nB,10.08,10.06\\n")
        >>> sa.read_lot(study, "parts.csv").parts["pin"].readings.tolist()
        [10.0, 10.06]
    """
    if duplicates is not None:
        check_choice("rule for duplicates", duplicates, DUPLICATES)
    sources = list(_sources(study, parts))
    if layout == "grid":
        sources = [source._replace(component=source.component or _only_measured(study)) for source in sources]
    if not sources:
        raise InputError("No parts file was given. Give at least one.")
    options = ReadOptions.checked(
        encoding=encoding,
        decimal=decimal,
        missing=missing,
        where=where,
        header=header,
        header_row=header_row,
        rows=rows,
        layout=layout,
        id_from_file=id_from_file,
        study_names=StudyNames.of(study),
        pooled=len(sources) > 1 or sources[0].is_group,
    )
    columns = {"component": component_column, "id": id_column, "dimension": dimension_column, "value": value_column}
    columns |= {"quantity": quantity_column, "grade": grade_column}
    collector = StudyCollector(study, Filter(options.where), prefix_ids=prefix_ids)
    summaries, passed = _collect(collector, sources, _options_by_component(study, options, sheet, columns))
    unmet = collector.check(", ".join(dict.fromkeys(source.path for source in sources)))
    renamed = collector.rename_namesakes() if duplicates is None else []
    extracts = collector.extracts
    notes = [*passed, *summarised(collector.notes), *unmet, *renamed, *disagreements(study, extracts)]
    notes += [*collector.columns.warnings(), *shared_sources({label: extracts[label] for label in _own_cells(study)})]
    measured = [_parts_of(component, extracts, duplicates, notes) for component in study.components]
    lines = [str(summary) for summary in summaries if summary.files]
    lines += collector.columns.lines()
    if options.where:
        lines.append(f"Left out by --where: {collector.filter.dropped:,} of the readings.")
    if counted := [
        one.name
        for one in study.components
        if any(extract.quantities is not None for extract in extracts[one.sort_dimension.label])
    ]:
        lines.append(f"A row of {', '.join(counted)} stands for its quantity of parts.")
    lines += [f"{count}." for count in counts_of(tally for summary in summaries for tally in summary.files.values())]
    lot = Lot.screened(
        study, measured, notes=list(dict.fromkeys(notes)), sources=lines, place_of=partial(_place_of, extracts)
    )
    for note in lot.notes:
        warnings.warn(note, stacklevel=2)
    return lot


def _parts_of(
    component: Component, extracts: Mapping[str, Sequence[Extract]], duplicates: str | None, notes: list[str]
) -> Parts:
    by_dimension = [extracts[dimension.label] for dimension in component.dimensions]
    every = [extract for files in by_dimension for extract in files]
    sources = {
        extract.is_graded: extract.source for extract in every if len(extract.values) and not component.catalogue
    }
    if len(sources) > 1:
        raise InputError(
            f"{sources[True]} gives {component.name} by grade, and {sources[False]} by readings. "
            "Give all of one component in the same way."
        )
    if True in sources and duplicates == "mean":
        raise InputError("Grades have no mean. Give --duplicates first or last.")
    parts = with_copies(component, pool(component, by_dimension, duplicates, notes), every, duplicates)
    return replace(parts, graded_as=component) if True in sources else parts


def _own_cells(study: Study) -> list[str]:
    """The dimensions that should share their cells with no other. Catalogues and describing texts may."""
    measured = (component for component in study.components if component.catalogue is None)
    return [
        dimension.label
        for component in measured
        for dimension in component.dimensions
        if dimension not in component.descriptions
    ]


def _place_of(extracts: Mapping[str, Sequence[Extract]], label: str, key: str) -> str:
    """Where an id's readings of one dimension stand."""
    return "; ".join(
        extract.place(position)
        for extract in extracts[label]
        for position in np.flatnonzero(
            np.isin(extract.keys.astype(str), [key, key.rpartition("#")[0].rstrip("#")])
        ).tolist()
    )


class _Source(NamedTuple):
    component: str | None  # that it was given for
    path: str  # or what a frame is called
    frame: Frame | None = None

    @property
    def is_group(self) -> bool:
        return self.frame is None and is_group(self.path)


def _sources(study: Study, parts: Any) -> Iterator[_Source]:
    if isinstance(parts, str | os.PathLike) or is_frame(parts):
        parts = [parts]
    given = list(parts.items() if isinstance(parts, Mapping) else parts)
    for number, entry in enumerate(given, 1):
        name, source = entry if isinstance(entry, tuple) else (None, entry)
        component = None if name is None else study.names[study.index(name)]
        if is_frame(source):
            yield _Source(component, f"frame {number}" if len(given) > 1 else "the frame", source)
        else:
            yield _Source(component, os.fspath(source))


def _only_measured(study: Study) -> str:
    """The component that a grid holds, where it was given for none."""
    names = [component.name for component in study.components if component.catalogue is None]
    if len(names) != 1:
        raise InputError("--layout grid reads the parts of one component. Say which, with --parts COMPONENT=FILE.")
    return names[0]


def _options_by_component(
    study: Study, options: ReadOptions, sheet: ByComponent, columns: Mapping[str, ByComponent]
) -> list[tuple[ReadOptions, list[Component]]]:
    """Group the components by their options, since those with the same sheet and columns are read together."""
    for option in (sheet, *columns.values()):
        if isinstance(option, Mapping):
            for name in option:
                study.index(name)
    groups: dict[object, tuple[ReadOptions, list[Component]]] = {}
    for component in study.components:
        own = options.with_columns(component.name, sheet, columns)
        groups.setdefault((own.sheet, *own.columns.items()), (own, []))[1].append(component)
    return list(groups.values())


def _collect(
    collector: StudyCollector, sources: list[_Source], groups: list[tuple[ReadOptions, list[Component]]]
) -> tuple[list[SourceSummary], list[str]]:
    """What the paths gave, and warnings of the files that were passed over."""
    summaries, passed = [], []
    owners = dict.fromkeys(source.component for source in sources)
    for only in owners:
        own = [source for source in sources if source.component == only]
        together = SourceSummary(f"{own[0].path} and {len(own) - 1:,} more") if len(own) > _PATHS_NAMED else None
        singly = [together or SourceSummary(source.path) for source in own]
        summaries += [together] if together else singly
        is_one_of_many = len(own) > 1 or own[0].is_group or (only is not None and None in owners)
        for options, components in groups:
            if chosen := [component for component in components if only in (None, component.name)]:
                walk = Walk(replace(options, only=only))
                jobs = [ReadJob(walk.options, summary, is_one_of_many, chosen) for summary in singly]
                passed += _run(collector, walk, list(zip(own, jobs, strict=True)))
    return summaries, passed


def _run(collector: StudyCollector, walk: Walk, jobs: list[tuple[_Source, ReadJob]]) -> list[str]:
    """Do the reading jobs.

    A file that lacks a column named for some components may be the others', if another file has it.
    """
    passed, refusals = [], 0
    for source, job in jobs:
        try:
            if source.frame is None:
                passed += walk.through(source.path, partial(collector.add, job))
            else:
                with located(source.path):
                    readings = read_frame(source.frame, job.options)
                collector.add(job, source.path, source.path, readings)
        except NoReadingsError as error:
            refusals += 1
            if not collector.is_shared(job) or refusals == len(jobs):
                raise
            passed.append(f"Nothing of {listing(component.name for component in job.components)} was read from {error}")
    return passed
