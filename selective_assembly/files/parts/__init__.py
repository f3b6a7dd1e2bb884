"""Read parts files.

find files (sources) -> decode and cut into cells (formats) -> header, columns and rows (tables) -> series (readings)
-> select by the study (selection) -> numbers (extracts) -> join by id (ids, pooling)

``inspection`` and ``lots`` run the same stages, through ``collecting``. They differ only in which series they select.
"""
