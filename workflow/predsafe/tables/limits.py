"""The largest inputs that are read. docs/input-files.md states them."""

MAX_FILE_BYTES = 1_000_000_000
MAX_UNPACKED_BYTES = 1_000_000_000
#: For what must be held in memory whole: a workbook's XML, or a file that is not a table.
MAX_WHOLE_BYTES = 250_000_000
MAX_LINES = 5_000_000
MAX_LINE_BYTES = 1_000_000
MAX_COLUMNS = 2_000
MAX_MEMBERS = 1_000
MAX_NESTING = 2

SPLIT = "Export only the species and years that you need, or split it into several files."
