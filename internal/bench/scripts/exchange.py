"""What the Python scripts share: the request, the clock and the answer."""

import json
import math
import os
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

NOT_INSTALLED = 3

Input = TypeVar("Input")
Output = TypeVar("Output")

os.chdir(sys.argv[1])
request: dict[str, Any] = json.loads(Path("request.json").read_text(encoding="utf-8"))


def best(
    prepare: Callable[[], Input], solve: Callable[[Input], Output]
) -> tuple[float, Output]:
    """Return the least time of solve, repeated until the budget is spent."""
    least, runs, began = math.inf, 0, time.perf_counter()
    while True:
        prepared = prepare()
        start = time.perf_counter()
        found = solve(prepared)
        now = time.perf_counter()
        least, runs = min(least, now - start), runs + 1
        if runs == request["runs"] or now - began >= request["budget"]:
            return least, found


def answer(seconds: float, software: str) -> None:
    """Print the result."""
    python = sys.version.split()[0]
    print(json.dumps({"seconds": seconds, "software": f"{software}, Python {python}"}))
