"""Time pandas' read_csv on some files. Starting Python is not timed."""

import sys

from exchange import NOT_INSTALLED, answer, best, request

try:
    import pandas as pd
except ImportError:
    sys.exit(NOT_INSTALLED)


def read(files: list[str]) -> list[pd.DataFrame]:
    """Read each file with the default parser."""
    return [pd.read_csv(f, sep="\t" if f.endswith(".tsv.gz") else ",") for f in files]


seconds, _ = best(lambda: request["files"], read)
answer(seconds, f"pandas {pd.__version__}")
