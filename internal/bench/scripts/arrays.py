"""The numbers of a request, and the packages that may be missing."""

import importlib
import sys
from typing import Any

from exchange import NOT_INSTALLED, request


def need(module: str) -> Any:
    """Return a module, or end with the status that says that it is not installed."""
    try:
        return importlib.import_module(module)
    except ImportError:
        sys.exit(NOT_INSTALLED)


def doubles(name: str) -> Any:
    """Return one file's numbers."""
    return need("numpy").fromfile(f"{name}.bin", "<f8")


def features() -> Any:
    """Return X by columns, as a sparse matrix if it is one."""
    x = doubles("x").reshape((request["n"], request["p"]), order="F")
    return need("scipy.sparse").csc_matrix(x) if request["sparse"] else x


def forward_star(starts: Any, ends: Any, nodes: int) -> tuple[Any, Any, Any]:
    """Return edges as cut pursuit takes them, and their new order."""
    np = need("numpy")
    order = np.argsort(starts, kind="stable")
    return np.searchsorted(starts[order], np.arange(nodes + 1)).astype(np.uint32), ends[order].astype(np.uint32), order
