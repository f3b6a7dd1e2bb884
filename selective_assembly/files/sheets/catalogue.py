"""The sheets of a matching with catalogues. docs/formats.md lists their columns."""

from selective_assembly.files.sheets.bench import heading_apart, parts_sheet
from selective_assembly.files.sheets.sheet import Sheet
from selective_assembly.files.sheets.values import value_columns
from selective_assembly.matching.catalogue.picks import CataloguePicks
from selective_assembly.matching.catalogue.pieces import Piece
from selective_assembly.model.component import Component
from selective_assembly.model.decimals import decimals_in
from selective_assembly.model.lot import Lot
from selective_assembly.model.study import Study


def catalogue_sheets(study: Study, lot: Lot, picks: CataloguePicks) -> dict[str, Sheet]:
    """The sheets, by the names of their files."""
    return {
        "picks": lines_sheet(study, picks),
        "buy": buy_sheet(study, picks),
        "leftovers": parts_sheet(study, picks.leftovers),
        "rejects": parts_sheet(study, lot.rejects),
    }


def lines_sheet(study: Study, picks: CataloguePicks, most: int | None = None) -> Sheet:
    """A line for each of the first ``most`` assemblies: its parts, its sizes and where they come from, its values."""
    columns: dict[str, list[str] | list[float]] = {}
    decimals = {}
    for place, index in zip(study.place_names, study.places, strict=True):
        component, parts = study.components[index], picks.parts[place]
        if component.catalogue is None:
            columns[place] = parts.ids[:most]
            continue
        stacks, grades = picks.pieces[place][:most], component.size_grades
        columns[place], decimals[place] = parts.readings[:most].tolist(), _size_decimals(component, picks.pieces[place])
        if component.catalogue.stack > 1:
            form = f".{decimals[place]}f"
            columns[f"{place} pieces"] = [" + ".join(format(piece.size, form) for piece in stack) for stack in stacks]
        if grades:
            columns[f"{place} grade"] = [
                " + ".join(grades.get(piece.size, "none") for piece in stack) for stack in stacks
            ]
        columns[f"{place} action"] = [_actions(component, stack) for stack in stacks]
    for name, values, shown in value_columns(study, picks):
        heading = heading_apart(name, list(columns))
        decimals[heading] = shown
        columns[heading] = values[:most].round(decimals[heading]).tolist()
    return Sheet(list(columns), list(columns.values()), decimals)


def buy_sheet(study: Study, picks: CataloguePicks) -> Sheet:
    """A line for each size to buy."""
    grades = {name: study.components[study.index(name)].size_grades for name in picks.buy}
    rows = [
        [name, purchase.size, purchase.quantity, grades[name].get(purchase.size, "")]
        for name, purchases in picks.buy.items()
        for purchase in purchases
    ]
    header = ["component", "size", "quantity"]
    if any(grades.values()):
        header.append("grade")
    decimals = max(
        (decimals_in(size) for catalogue in study.catalogues.values() for size in catalogue.sizes), default=0
    )
    return Sheet.of_rows(header, [row[: len(header)] for row in rows], {"size": decimals})


def _actions(component: Component, stack: tuple[Piece, ...]) -> str:
    """What to do for each piece in turn, or once if it is the same for all."""
    spares = [piece.source[1] for piece in stack if piece.source and piece.source[0] == component.name]
    if len(spares) == len(stack):
        return f"move from spares ({', '.join(spares)})"
    texts = [_action(component, piece) for piece in stack]
    return " + ".join(texts) if len(set(texts)) > 1 else texts[0]


def _action(component: Component, piece: Piece) -> str:
    if piece.source is None:
        return piece.action
    holder, key = piece.source
    return f"move from spares ({key})" if holder == component.name else f"move from {holder} {key}"


def _size_decimals(component: Component, stacks: list[tuple[Piece, ...]]) -> int:
    listed = component.catalogue.sizes if component.catalogue else ()
    return max(map(decimals_in, {*listed, *(piece.size for stack in stacks for piece in stack)}), default=0)
