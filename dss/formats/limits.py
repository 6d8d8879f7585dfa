"""How large an input may be. Read these as `limits.NAME` when needed, so that tests can lower them."""

MAX_UPLOAD_BYTES = 4 * 2**30
MAX_UNPACKED_BYTES = 8 * 2**30
MAX_ARCHIVE_ENTRIES = 10_000
MAX_ROWS = 100_000_000
MAX_COLUMNS = 20_000
MAX_ZONES = 10_000
MAX_SHEET_CELLS = 50_000_000
MAX_PROBLEMS_PER_CHECK = 1_000

# Real tables pack about tenfold. The ratio stops a small file long before it has filled the memory.
MAX_PACKING_RATIO = 200
BYTES_FREE_OF_PACKING_RATIO = 256 * 2**20


def unpacked_bytes_allowed(packed_bytes: int) -> int:
    """The most that a gzip or zip file of this size may unpack to."""
    return min(MAX_UNPACKED_BYTES, max(BYTES_FREE_OF_PACKING_RATIO, MAX_PACKING_RATIO * packed_bytes))


def size_in_words(size: int) -> str:
    """'4 GiB', '1.5 MiB' or '300 bytes'."""
    for unit, scale in (("GiB", 2**30), ("MiB", 2**20), ("KiB", 2**10)):
        if size >= scale:
            return f"{size / scale:.4g} {unit}"
    return f"{size} bytes"
