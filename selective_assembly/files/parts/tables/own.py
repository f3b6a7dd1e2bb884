"""Parts files that this package wrote for the study at hand: leftovers, rejects and simulated lots."""

from itertools import repeat

from selective_assembly.files.parts.names import is_unique
from selective_assembly.files.parts.options import ReadOptions
from selective_assembly.files.parts.readings import Readings
from selective_assembly.files.parts.tables.columns import is_ours, role_columns
from selective_assembly.files.parts.tables.grouping import Grouping
from selective_assembly.files.parts.tables.long import long_readings
from selective_assembly.files.parts.tables.series import ValueColumn
from selective_assembly.files.parts.tables.table import Table
from selective_assembly.files.parts.vocabulary import ROLES


def read_own(table: Table, options: ReadOptions) -> Readings | None:
    """Read a file of this package's own, with no guess.

    The result is None unless every row names a component and a dimension exactly as the study does.
    """
    own = options.study_names.own
    if not (own and is_ours(table) and options.layout in (None, "long") and is_unique(table.header)):
        return None
    columns = {role: table.header.index(role) for role in ROLES if role in table.header}
    if any(role_columns(table, options, role) != table.named([role]) for role in options.columns.keys() & ROLES):
        return None
    names = [columns["dimension"]] if "dimension" in columns else []
    keys = table.columns[names[0]] if names else repeat("")
    if not all(pair in own for pair in set(zip(table.columns[columns["component"]], keys, strict=False))):
        return None
    grouping = Grouping(columns["component"], names, is_verbatim=True)
    return long_readings(table, options, grouping, ValueColumn(columns["value"], (), columns.get("id")), [])
