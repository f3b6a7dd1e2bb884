"""Figures printed by Mahalingam et al., Appl. Sci. 2021, 11, 9213 (doi:10.3390/app11199213, CC BY 4.0)."""

import selective_assembly as sa

LIMITS = (0.25, 0.5, 0.75, 1.0, 1.25, 1.5, 1.75, 2.0)
BINS = range(3, 10)

# Table 2: the cost at the allocated tolerance, then each process's at its least and its widest.
TABLE_2 = {
    "hub": (7.67, [(11.00, 10.19), (13.33, 8.33), (9.75, 6.50)]),
    "roller_a": (6.93, [(20.50, 9.67), (11.13, 5.17)]),
    "roller_b": (5.00, [(10.00, 4.00), (5.38, 5.18)]),
    "cage": (4.89, [(11.00, 8.67), (7.07, 6.64), (4.90, 2.70)]),
}

# Table 3: each process combination's tolerances, which are three sigma. Table 1 has 0.20 for roller_b.
COMBINATIONS = {"3213": (0.25, 0.3, 0.25, 0.4), "2213": (0.15, 0.3, 0.25, 0.4), "1213": (0.08, 0.3, 0.25, 0.4)}

# Table 15: the best plan of 3 bins, a permutation for each component, and its good assemblies.
TABLE_15 = {
    ("3213", 0.5): ("123 231 231 132", 674),
    ("3213", 1.0): ("123 321 231 231", 967),
    ("3213", 1.5): ("123 321 231 231", 996),
    ("3213", 2.0): ("132 213 231 132", 996),
    ("2213", 0.5): ("321 123 231 123", 658),
    ("2213", 1.0): ("132 312 213 213", 985),
    ("2213", 1.5): ("213 231 231 231", 996),
    ("2213", 2.0): ("213 123 321 213", 996),
    ("1213", 0.5): ("213 321 312 312", 681),
    ("1213", 1.0): ("213 213 321 312", 994),
    ("1213", 1.5): ("213 321 321 321", 999),
    ("1213", 2.0): ("132 132 132 132", 999),
}


def study_of(combination: str) -> sa.Study:
    clutch = sa.load_study("clutch")
    angle = clutch.characteristics[0]
    components = {
        component.name: {"nominal": component.sort_dimension.nominal, "tolerance": tolerance}
        for component, tolerance in zip(clutch.components, COMBINATIONS[combination], strict=True)
    }
    limits = {"formula": angle.text, "target": angle.target, "tolerance": angle.tolerance}
    return sa.Study.from_mapping({"name": combination, "components": components, "characteristics": {"angle": limits}})


def candidate_of(printed: str) -> list[int]:
    return [int(digit) - 1 for digit in printed.replace(" ", "")]
