"""The graph fused lasso: regression in which neighbours in a network share a coefficient.

All numbers come from the saifuse command, which this package keeps as a child process.
"""

from ._denoise import Denoised, denoise
from ._estimators import (
    FusedCox,
    FusedCoxCV,
    FusedLasso,
    FusedLassoCV,
    FusedLogistic,
    FusedLogisticCV,
    FusedPoisson,
    FusedPoissonCV,
    load,
)
from ._model import Evaluation, Figure, Path, path
from ._server import SaifuseWarning

__all__ = [
    "Denoised",
    "Evaluation",
    "Figure",
    "FusedCox",
    "FusedCoxCV",
    "FusedLasso",
    "FusedLassoCV",
    "FusedLogistic",
    "FusedLogisticCV",
    "FusedPoisson",
    "FusedPoissonCV",
    "Path",
    "SaifuseWarning",
    "denoise",
    "load",
    "path",
]
