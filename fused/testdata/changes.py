"""Print F1 on the series of signals/changes, for denoise --segments and for ruptures' PELT.

Usage: changes.py SAIFUSE FOLDER
"""

import io
import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import ruptures

MARGIN = 5


def hits(marked: set[int], found: set[int]) -> int:
    """Count the marked changes that have a found one of their own within the margin."""
    left, count = set(found), 0
    for change in sorted(marked):
        if left and (nearest := min((abs(at - change), at) for at in left))[0] <= MARGIN:
            left.remove(nearest[1])
            count += 1
    return count


def f1(marks: list[list[int]], changes: list[int]) -> float:
    """Take precision against all annotators' marks together, and the mean of their recalls. The start is a change."""
    marked, found = [{0, *one} for one in marks], {0, *changes}
    precision = hits(set().union(*marked), found) / len(found)
    recall = float(np.mean([hits(one, found) / len(one) for one in marked]))
    return 2 * precision * recall / (precision + recall)


command, folder = sys.argv[1], Path(sys.argv[2])
scores = {}
for name, marks in sorted(json.loads((folder / "annotations.json").read_text()).items()):
    file = folder / f"{name}.csv"
    call = [command, "denoise", "--y", str(file), "--response", "value", "--graph", "chain", "--segments"]
    table = pd.read_table(io.BytesIO(subprocess.run(call, capture_output=True, check=True).stdout))
    y = pd.read_csv(file)["value"].to_numpy()
    noise = np.median(np.abs(np.diff(y))) / 0.6745 / np.sqrt(2)
    changes = {"saifuse": list(table["first"] - 1)}
    for label, scale in (("PELT, by deviation", y.std()), ("PELT, by noise", noise)):
        changes[label] = ruptures.Pelt().fit(y / scale).predict(pen=3 * np.log(len(y)))[:-1]
    scores[name] = {label: f1(list(marks.values()), found) for label, found in changes.items()}
result = pd.DataFrame(scores).T
print(pd.concat([result, result.mean().to_frame("mean").T]).round(2).to_string())
