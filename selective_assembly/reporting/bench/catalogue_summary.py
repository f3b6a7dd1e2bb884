"""What an engineer acts on in a matching with catalogues: what to keep, move and buy."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from selective_assembly.design.review import Review
from selective_assembly.errors import listing
from selective_assembly.files.sheets.catalogue import buy_sheet, lines_sheet
from selective_assembly.files.sheets.sheet import Sheet
from selective_assembly.matching.catalogue.picks import CataloguePicks
from selective_assembly.model.lot import Lot
from selective_assembly.model.study import Study
from selective_assembly.reporting.bench.build_sheet import ON_PAGE, cut_short_lines, finder_section
from selective_assembly.reporting.bench.lot_sections import limits_line, lot_line
from selective_assembly.reporting.bench.picks_summary import quality_lines
from selective_assembly.reporting.bench.review_sections import review_sections
from selective_assembly.reporting.summary import Column, Section, Summary, SummaryTable, fixed, percent
from selective_assembly.text import counted

_PRINTED = 48  # lines in a terminal: the valves of a V12
_OBJECTIVES = {
    "aim": "the aim",
    "bought": "the fewest pieces bought",
    "moved": "the fewest moved",
    "pieces": "the fewest in a stack",
    "target": "the nearest to target",
}


def summarise_catalogue_picks(study: Study, lot: Lot, picks: CataloguePicks, review: Review, *, page: bool) -> Summary:
    """The answer, what is proven of it, and each assembly's line. Without ``page``, it is for a terminal."""
    actions = Counter(piece.action for stacks in picks.pieces.values() for stack in stacks for piece in stack)
    wanted = f"{picks.count:,} asked for" if picks.count else f"{picks.possible:,} possible"
    lines = [*_proof_lines(study, picks), *quality_lines(study, lot, picks)]
    if not picks.assemblies:
        lines.append(
            "No size fits any assembly. Check the formula, the limits, the sizes, their tolerance and their units."
        )
    share = f" of {wanted} ({percent(picks.assemblies, picks.count or picks.possible)})"
    if _is_single(study, picks):
        share = ""
        lines.append("Nothing is measured, so one assembly was sought. For more, give --count.")
    on_page = ON_PAGE // len(study.places) if page else 0
    return Summary(
        f"{study.name}: {' and '.join(study.catalogues)} chosen by size",
        f"{counted(picks.assemblies, 'good assembly')}{share}, counted from the readings. "
        f"Pieces: keep {actions['keep']:,}, move {actions['move']:,}, buy {actions['buy']:,}.",
        [*lines, limits_line(study), *([lot_line(lot)] if any(lot.counts.values()) else []), *picks.notes],
        [
            finder_section(study, lot, picks, _spares_used(study, picks)) if page else Section(""),
            replace(_picks_section(study, picks, _PRINTED), terminal_only=True),
            replace(_picks_section(study, picks, on_page), page_only=True),
            Section("To buy", table=_table(buy_sheet(study, picks))),
            _leftovers_section(study, lot, picks),
            *(review_sections(study, review) if picks.assemblies > 1 else []),
        ],
    )


def _is_single(study: Study, picks: CataloguePicks) -> bool:
    """Whether one assembly was made only because nothing says how many are wanted."""
    return picks.count is None and len(study.catalogues) == len(study.components)


def _proof_lines(study: Study, picks: CataloguePicks) -> list[str]:
    catalogues = study.catalogues.values()
    applies = {
        "aim": bool(picks.aims),
        "bought": any(catalogue.sizes for catalogue in catalogues),
        "moved": bool(picks.moves),
        "pieces": any(catalogue.stack > 1 for catalogue in catalogues),
        "target": any(
            characteristic.target is not None and characteristic.limits and not characteristic.aim
            for characteristic in study.characteristics
        ),
    }
    names = _OBJECTIVES | ({"aim": "the aims together"} if len(picks.aims) > 1 else {})
    sought = [objective for objective in _OBJECTIVES if applies[objective] and picks.assemblies]
    proven = [names[objective] for objective in sought if objective in picks.proven]
    found = [names[objective] for objective in sought if objective not in picks.proven]
    lines = [f"Best found: no matching makes more than {picks.bound:,}."]
    if picks.false_accepts is None:  # with a gauge, the gap may be a margin's
        lines[0] += " A longer --time-limit searches further."
    if picks.optimal:
        if not (_is_single(study, picks) and picks.assemblies):
            proven.insert(0, "the most assemblies")
        lines = [f"Proven optimal: {', then '.join(proven)}."] if proven else []
    return lines + ([f"Sought but not proven: {', then '.join(found)}."] if found else [])


def _spares_used(study: Study, picks: CataloguePicks) -> Iterator[tuple[str, str, int]]:
    """The id, place and assembly of each spare piece that is used."""
    names = set(study.catalogues)
    for place, stacks in picks.pieces.items():
        for assembly, stack in enumerate(stacks):
            sources = (piece.source for piece in stack if piece.source)
            yield from ((key, place, assembly) for holder, key in sources if holder in names)


def _picks_section(study: Study, picks: CataloguePicks, shown: int) -> Section:
    lines = []
    if picks.moves and any(catalogue.fitted for catalogue in study.catalogues.values()):
        lines.append("Take out and label every piece that is not kept before you fit any.")
    lines += cut_short_lines(shown, picks)
    return Section("Picks", lines, _table(lines_sheet(study, picks, shown)))


def _leftovers_section(study: Study, lot: Lot, picks: CataloguePicks) -> Section:
    lines = []
    for name, parts in picks.leftovers.items():
        if len(parts):
            what = "Unused pieces" if name in study.catalogues else "Leftovers"
            lines.append(f"{what} of {name}: {len(parts):,} ({listing(parts.ids)}).")
        if rejects := lot.rejects[name]:
            lines.append(
                f"Rejects of {name}, outside its tolerance or edges: {len(rejects):,} ({listing(rejects.ids)})."
            )
    if picks.optimal and picks.assemblies < min(picks.count or picks.possible, picks.possible):
        lines.append("No more can be made with the sizes that can be had. That takes other sizes, or a higher `stack`.")
    return Section("Leftovers and rejects", lines)


def _table(sheet: Sheet) -> SummaryTable | None:
    forms = {"quantity": ","} | {heading: fixed(decimals) for heading, decimals in sheet.decimals.items()}
    columns = [
        Column(heading, cells, forms.get(heading, ""))
        for heading, cells in zip(sheet.header, sheet.columns, strict=True)
    ]
    return SummaryTable(columns) if columns[0].cells else None
