"""Limits on input, far above real use, so that a wrong file is refused before it fills the memory."""

MAX_FILE_BYTES = 256 * 2**20  # a parts file; for a workbook, unpacked
MAX_FILES = 200_000  # of a folder or pattern
MAX_NAMES = 100_000  # of readings, in one file
MAX_DOCUMENT_BYTES = 8 * 2**20  # a plan, or one file of a run store
MAX_STUDY_BYTES = 2**20
MAX_STUDY_KEY_DEPTH = 32
MAX_CELLS = 40_000_000
MAX_COLUMNS = 16_384
MAX_PARTS = 5_000_000  # of one component
MAX_COMPONENTS = 50
MAX_DIMENSIONS = 50  # of one component
MAX_CHARACTERISTICS = 50
MAX_PER_ASSEMBLY = 400
MAX_BINS = 100
MAX_SEEDS = 10_000  # of a comparison
MAX_FORMULA_LENGTH = 5_000
MAX_FORMULA_DEPTH = 100
MAX_NUMBER = 1e100  # in a study, a file or an option, so that products and squares stay finite
MAX_COUNT = 2**63 - 1  # of assemblies or evaluations that an option asks for
MAX_JOBS = 10_000
