from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pytest

ROOT = Path(__file__).resolve().parents[3]


@pytest.fixture(scope="session")
def example():
    """The simulated example study."""
    folder = ROOT / "testdata/example"
    x, y = (pd.read_csv(folder / name, index_col=0, float_precision="round_trip") for name in ("x.csv", "y.csv"))
    flags = ["--x", folder / "x.csv", "--y", folder / "y.csv", "--graph", folder / "graph.csv"]
    return SimpleNamespace(x=x, y=y["y"], edges=pd.read_csv(folder / "graph.csv"), file=flags[-1], flags=flags)


@pytest.fixture(scope="session")
def genes():
    folder = ROOT.parent / "shared/data/genes"
    if not folder.exists():
        pytest.skip("the real data is absent")
    return folder
