"""The parts on hand."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.errors import InputError, listing, quote, suggest
from selective_assembly.limits import MAX_PARTS
from selective_assembly.model.catalogue import Catalogue
from selective_assembly.model.component import Component
from selective_assembly.model.grades import stand_ins
from selective_assembly.model.outliers import is_wild
from selective_assembly.model.study import Study, require_measured

_WILD_SHOWN = 3  # in a warning
_KIT_STEP = 200  # times the next smaller size; a piece beyond that is more likely an overload code
# What it suggests if the readings are so many times the nominal.
_SLIPS = {
    1 / 25.4: "inches for millimetres",
    25.4: "millimetres for inches",
    1e-3: "a factor of 1,000",
    1e3: "a factor of 1,000",
}


@dataclass(frozen=True, eq=False)
class Parts:
    """Some parts of one component, with their ids and readings."""

    keys: Array  # ids, or row numbers that stand for them: a million strings are made only on demand
    values: Array  # dimension by part
    sort_index: int
    graded_as: Component | None = None  # if they are known only by its grades; ``values`` are then the grades' middles

    @classmethod
    def none_of(cls, component: Component) -> Self:
        """No parts at all, as a lot may hold of a component with a catalogue."""
        return cls(np.arange(0), np.empty((len(component.dimensions), 0)), component.sort_index)

    def __len__(self) -> int:
        return len(self.keys)

    def __getitem__(self, chosen: Array) -> "Parts":
        if chosen.dtype == bool:
            if chosen.all():
                return self
            chosen = np.flatnonzero(chosen)
        return Parts(self.keys[chosen], self.values.take(chosen, axis=1), self.sort_index, self.graded_as)

    @property
    def ids(self) -> list[str]:
        """Each part's id, as text."""
        return list(map(str, self.keys.tolist()))

    @property
    def readings(self) -> Array:
        """The dimension that the parts are sorted by."""
        readings: Array = self.values[self.sort_index]
        return readings

    @cached_property
    def wild(self) -> Array:
        """Which of ``values`` are wild readings."""
        return np.array([is_wild(readings) for readings in self.values])

    @property
    def ordinary_positions(self) -> Array:
        """The positions of the parts with no wild reading, or of all if there are none such."""
        ordinary = np.flatnonzero(~self.wild.any(axis=0))
        return ordinary if len(ordinary) else np.arange(len(self))

    @property
    def ordinary(self) -> Array:
        """The ``values`` of the parts with no wild reading."""
        return self.values[:, self.ordinary_positions] if self.wild.any() else self.values

    @property
    def sizes(self) -> Array:
        """The sizes to draw assemblies from: ``values``, or their stand-ins if the parts have only grades."""
        return self.ascending if self.graded_as else self.values

    @cached_property
    def ascending(self) -> Array:
        """``values`` in the order of ``readings``. Parts that have only grades have several stand-ins each."""
        if self.graded_as:
            return stand_ins(self.graded_as, self.readings)[None]
        if len(self.values) == 1:
            return np.sort(self.values, axis=1)
        return self.values[:, np.argsort(self.readings, kind="stable")]


@dataclass(frozen=True, eq=False, repr=False)
class Lot:
    """The parts on hand. Get one from ``read_lot``, ``simulate_lot`` or ``Lot.from_arrays``.

    Attributes:
        parts: Each component's usable parts. For one with a catalogue, the spare pieces, of which there may be none.
        rejects: Each component's parts outside their tolerance or fixed edges.
        simulated: Whether the parts were simulated, not measured.
        notes: What was assumed, left out or doubted in reading them.
        sources: What was read from where, one line each.
    """

    parts: dict[str, Parts]
    rejects: dict[str, Parts]
    simulated: bool = False
    notes: tuple[str, ...] = ()
    sources: tuple[str, ...] = ()

    @classmethod
    def from_arrays(
        cls, study: Study, readings: Mapping[str, Any], ids: Mapping[str, Sequence[object]] | None = None
    ) -> Self:
        """Build a lot in Python.

        Args:
            study: The study that the parts belong to.
            readings: A flat array for each dimension, under its name in formulas ("hub", "piston.groove"). A
                component with a catalogue takes the sizes of its spare pieces, or may be left out.
            ids: The parts' ids, for any of the components. Parts without are numbered from 1.

        Returns:
            The lot, with its rejects set aside.

        Example:
            >>> import selective_assembly as sa
            >>> play = {"formula": "bore - pin", "lower": 0.01, "upper": 0.03}
            >>> components = {"bore": {}, "pin": {}}
            >>> study = sa.Study.from_mapping({"components": components, "characteristics": {"play": play}})
            >>> sa.Lot.from_arrays(study, {"bore": [10.02, 10.08], "pin": [10.05, 10.00, 10.01]}).counts
            {'bore': 2, 'pin': 3}
        """
        labels = [dimension.label for component in study.components for dimension in component.dimensions]
        for label in readings:
            if label not in labels:
                raise InputError(f"The study has no dimension {quote(label)}. {suggest(label, labels)}")
        ids = ids or {}
        for name in ids:
            study.index(name)
        measured = [_gather(component, readings, ids.get(component.name)) for component in study.components]
        return cls.screened(study, measured)

    @classmethod
    def screened(
        cls,
        study: Study,
        measured: Sequence[Parts],
        *,
        simulated: bool = False,
        notes: Sequence[str] = (),
        sources: Sequence[str] = (),
        place_of: Callable[[str, str], str] | None = None,
    ) -> Self:
        """Set the rejects aside. ``place_of`` says where in the files a dimension's reading of an id stands."""
        parts, rejects, warnings = {}, {}, list(notes)
        for component, candidates in zip(study.components, measured, strict=True):
            check_part_count(component.name, len(candidates))
            usable = within_tolerance(component, candidates.values)
            parts[component.name], rejects[component.name] = candidates[usable], candidates[~usable]
            warnings += _far_from_nominal(component, candidates)
            if not simulated:
                warnings += _wild_readings(component, parts[component.name], place_of)
        return cls(parts, rejects, simulated, tuple(warnings), tuple(sources))

    @property
    def counts(self) -> dict[str, int]:
        """Usable parts of each component."""
        return {name: len(parts) for name, parts in self.parts.items()}

    @property
    def graded(self) -> list[str]:
        """The components whose parts are known only by their grades."""
        return [name for name, parts in self.parts.items() if parts.graded_as]

    @property
    def reject_counts(self) -> dict[str, int]:
        """Rejects of each component."""
        return {name: len(parts) for name, parts in self.rejects.items()}

    def __repr__(self) -> str:
        kind = "simulated" if self.simulated else "measured"
        return f"Lot({kind}, parts={self.counts}, rejects={self.reject_counts})"


def require_readings(lot: Lot, job: str, remedy: str) -> None:
    """Refuse a ``job`` that tells one part from another by its size, if some parts have only grades."""
    if lot.graded:
        names = ", ".join(lot.graded)
        raise InputError(f"{job} needs each part's reading, and the parts of {names} have only grades. {remedy}")


def check_part_count(name: str, count: int) -> None:
    """Refuse more parts of one component than the memory is planned for."""
    if count > MAX_PARTS:
        raise InputError(f"{name} has {count:,} parts; the limit is {MAX_PARTS:,}. Divide the lot.")


def within_tolerance(component: Component, values: Array) -> Array:
    """Which parts, given dimension by part, are not rejects."""
    usable = np.ones(values.shape[1], dtype=bool)
    for index, readings in enumerate(values):
        if band := component.band(index):
            usable &= (readings >= band[0]) & (readings <= band[1])
    return usable


def usable_parts(study: Study, lot: Lot) -> list[Parts]:
    """The lot's parts in the study's order, for work that needs readings of every component."""
    require_measured(study)
    check_lot(study, lot)
    return [lot.parts[name] for name in study.names]


def check_lot(study: Study, lot: Lot) -> None:
    """Refuse a lot of another study, or one whose measured parts make no assembly."""
    for component in study.components:
        parts = lot.parts.get(component.name)
        if parts is None or (len(parts.values), parts.sort_index) != (len(component.dimensions), component.sort_index):
            raise InputError(f"The lot's {component.name} is not this study's. Read the lot with this study.")
        if len(parts) < component.per_assembly and component.catalogue is None:
            rejects = lot.rejects[component.name]
            remedies = _far_from_nominal(component, rejects) or ["Add parts, or check its tolerance and edges."]
            raise InputError(
                f"{component.name} has {len(parts):,} usable parts and {len(rejects):,} rejects, "
                f"too few for one assembly. {remedies[0]}"
            )


def possible_assemblies(study: Study, lot: Lot) -> int:
    """As many as the scarcest measured component allows; one, if every component is chosen by size."""
    measured = [component for component in study.components if component.catalogue is None]
    return min((len(lot.parts[component.name]) // component.per_assembly for component in measured), default=1)


def _gather(component: Component, readings: Mapping[str, Any], ids: Sequence[object] | None) -> Parts:
    if component.catalogue and component.name not in readings:
        return Parts.none_of(component)
    columns = []
    for dimension in component.dimensions:
        label = dimension.label
        if label not in readings:
            raise InputError(f"There are no readings of {quote(label)}. Add an array under that name.")
        try:
            column = np.array(readings[label], dtype=float)
        except (TypeError, ValueError) as error:
            raise InputError(f"{label}: {error}. Give numbers.") from None
        if column.ndim != 1:
            raise InputError(f"{label} has shape {column.shape}. Give a flat array, one reading a part.")
        if not np.isfinite(column).all():
            position = int(np.argmin(np.isfinite(column)))
            raise InputError(f"{label}[{position}] is {column[position]}. Leave that part out.")
        columns.append(column)
    keys = np.arange(1, len(columns[0]) + 1) if ids is None else np.array(list(map(str, ids)), dtype=object)
    if any(len(column) != len(keys) for column in columns):
        raise InputError(f"{component.name}: its arrays and ids differ in length. Give one entry a part.")
    if ids is not None and len(set(keys)) < len(keys):
        repeated = [key for key, count in Counter(keys).items() if count > 1]
        raise InputError(f"{component.name}: the ids {listing(repeated)} occur twice. Give each part its own.")
    return Parts(keys, np.stack(columns), component.sort_index)


def _wild_readings(component: Component, parts: Parts, place_of: Callable[[str, str], str] | None) -> list[str]:
    warnings = []
    for dimension, readings, wild in zip(component.dimensions, parts.values, parts.wild, strict=True):
        wild = wild & ~_belong_to_kit(component.catalogue, readings) if component.catalogue else wild
        positions = np.flatnonzero(wild)
        if not len(positions) or component.band(component.dimensions.index(dimension)):
            continue  # a reading within its tolerance is a size, however rare
        shown = []
        for position in positions[:_WILD_SHOWN]:
            key = str(parts.keys[position])
            place = f"{place_of(dimension.label, key)}, " if place_of else ""
            shown.append(f"{readings[position]:.10g} ({place}id {quote(key)})")
        more = f" and {len(positions) - len(shown):,} more" if len(positions) > len(shown) else ""
        usual = "" if wild.all() else f", where most are about {np.median(readings[~wild]):.6g}"
        remedies = [] if component.catalogue else ["give it a `nominal` and a `tolerance`"]
        remedies.append(f"give --missing {readings[positions[0]]:.15g}" if place_of else "leave it out of the array")
        warnings.append(
            f"Wild readings of {dimension.label}{usual}: {', '.join(shown)}{more}. They are taken as true. "
            f"To set such a part aside, {', or '.join(remedies)}."
        )
    return warnings


def _belong_to_kit(catalogue: Catalogue, sizes: Array) -> Array:
    """Which pieces are of sizes that the catalogue spans, or that a kit may have: its sizes rise by design."""
    if catalogue.sizes:
        return np.asarray((sizes >= catalogue.sizes[0]) & (sizes <= catalogue.sizes[-1]))
    ladder = np.unique(sizes[sizes > 0])
    beyond = ladder[1:][ladder[1:] > _KIT_STEP * ladder[:-1]]
    return np.asarray((sizes > 0) & (sizes < beyond.min(initial=np.inf)))


def _far_from_nominal(component: Component, parts: Parts) -> list[str]:
    if not len(parts):
        return []
    typical = np.median(parts.values[:, :: len(parts) // 1000 + 1], axis=1).tolist()
    warnings = (_misplaced(component, index, size) for index, size in enumerate(typical))
    return [warning for warning in warnings if warning]


def _misplaced(component: Component, index: int, typical: float) -> str | None:
    """A warning if a dimension's ``typical`` reading is far from where the study has it."""
    dimension, band = component.dimensions[index], component.band(index)
    nominal, reads = dimension.nominal, f"{dimension.label} reads about {typical:.6g}"
    if band:
        middle, width = sum(band) / 2, band[1] - band[0]
        nominal = middle if nominal is None else nominal
        if abs(typical - middle) <= width:
            return None
        if abs(typical - nominal) <= width:
            return (
                f"{reads}, but its band is {band[0]:.6g} to {band[1]:.6g}. "
                "Check its `tolerance`, which takes deviations from the nominal."
            )
    elif not nominal or abs(typical - nominal) <= abs(nominal) / 4:
        return None
    ratio = typical / nominal if nominal else 0.0
    cause = next((f", which looks like {slip}" for factor, slip in _SLIPS.items() if abs(ratio / factor - 1) < 0.1), "")
    return f"{reads}, far from its nominal {nominal:.6g}{cause}. Check the units and the column."
