"""What readings say about true sizes, when the gauge errs."""

import numpy as np

from selective_assembly.arrays import Array, Assemblies
from selective_assembly.model.lot import Lot
from selective_assembly.model.study import Study


class Gauge:
    """True sizes given readings, for normal sizes and normal errors.

    With lot mean m, error variance e and reliability k = 1 - e / var(readings), a part that reads r has a
    size that is normal about m + k (r - m) with variance k e. An extreme reading is partly luck, so leaving
    out the pull to the mean would misjudge the outer bins.
    """

    def __init__(self, study: Study, lot: Lot) -> None:
        self.uncertain: list[tuple[int, int, float, float, float]] = []
        for place, index in enumerate(study.places):
            component = study.components[index]
            for row, dimension in enumerate(component.dimensions):
                if not dimension.gauge_sigma:
                    continue
                usable = lot.parts[component.name].values[row]
                rejects = lot.rejects[component.name].values[row]
                # Rejects are the distribution's tails, unless they are so far out as to be blunders.
                readings = np.append(usable, rejects[np.abs(rejects - usable.mean()) <= 6 * usable.std()])
                error = dimension.gauge_sigma**2 + (dimension.resolution or 0.0) ** 2 / 12
                # A few readings cannot show how the lot is distributed, so they stand as they are.
                reliability = 1 - error / max(readings.var(), error) if len(readings) >= 20 else 1.0
                spread = float(np.sqrt(reliability * error))
                self.uncertain.append((place, row, float(readings.mean()), float(reliability), spread))

    def __len__(self) -> int:
        """The number of uncertain readings in an assembly."""
        return len(self.uncertain)

    def sizes(self, readings: Assemblies, noise: Array) -> Assemblies:
        """True sizes for standard normal ``noise``, which has one row for each uncertain reading."""
        if not self.uncertain:
            return readings
        rows = [list(values) for values in readings]
        for (place, row, mean, reliability, spread), draws in zip(self.uncertain, noise, strict=True):
            rows[place][row] = mean + reliability * (rows[place][row] - mean) + spread * draws
        return [np.stack(np.broadcast_arrays(*values)) for values in rows]
