"""The sheet for walking the pile: each part in the order of its file, and where it goes."""

from itertools import count

from selective_assembly.files.sheets.sheet import Sheet
from selective_assembly.matching.picks import Picks
from selective_assembly.model.lot import Lot
from selective_assembly.model.study import Study

Destination = tuple[int | str, int | None]  # an assembly and a position, both from 1; or "leftover" or "reject"


def destinations(study: Study, lot: Lot, picks: Picks, component: int) -> dict[str, Destination]:
    """Where each part goes, by its id and in the order of the file. Rejects come last."""
    name = study.names[component]
    found: dict[str, Destination] = dict.fromkeys(lot.parts[name].ids, ("leftover", None))
    places = [parts for index, parts in zip(study.places, picks.parts.values(), strict=True) if index == component]
    for position, parts in enumerate(places, 1):
        found.update(zip(parts.ids, ((assembly, position) for assembly in count(1)), strict=False))
    return found | dict.fromkeys(lot.rejects[name].ids, ("reject", None))


def pile_sheet(study: Study, lot: Lot, picks: Picks) -> Sheet:
    """The sheet that says where each part goes. An assembly's number is that of its line in the picks."""
    rows = [
        (name, part, *destination)
        for component, name in enumerate(study.names)
        for part, destination in destinations(study, lot, picks, component).items()
    ]
    return Sheet.of_rows(["component", "id", "assembly", "position"], rows)
