"""The largest input that PopGUI accepts. Anything beyond is refused before it is loaded."""

MAX_PRODUCTS = 5_000
MAX_IN_FAMILY = 500
MAX_REGIONS = 100
# Periods times products times regions.
MAX_REGIONAL_CELLS = 20_000_000
MAX_PERIODS = 5_000
MAX_VALUE = 1e18
# A workbook.
MAX_CELLS = 5_000_000
MAX_UNPACKED_BYTES = 200 * 2**20
# A text file.
MAX_COLUMNS = 16_384
MAX_LINES = 4_000_000
MAX_TEXT_CELLS = 50_000_000
MAX_TEXT_BYTES = 400 * 2**20
# Files that are read as one.
MAX_FILES = 1_000
