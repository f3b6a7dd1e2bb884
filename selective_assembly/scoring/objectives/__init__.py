"""What a plan is judged by. Each file here holds one objective, which ``plan_bins`` then knows by its name."""

from importlib import import_module
from pkgutil import iter_modules

from selective_assembly.scoring.objectives.base import (
    OBJECTIVES,
    Objective,
    build_objective,
    counts_good,
    is_maximised,
    label_of,
)

for _module in iter_modules(__path__):
    import_module(f"{__name__}.{_module.name}")

__all__ = ["OBJECTIVES", "Objective", "build_objective", "counts_good", "is_maximised", "label_of"]
