"""Fast, accurate IIR filters. `gyre.signal` stands in for those of `scipy.signal`."""

from . import signal
from ._calls import Calls, count_calls
from ._coefficients import read_coefficients
from ._compare import Comparison, ComparisonCell, compare
from ._core import Error, Plan
from ._core import version as __version__
from ._filter import Filter
from ._patch import Patch, patch_scipy

__all__ = [
    "Calls",
    "Comparison",
    "ComparisonCell",
    "Error",
    "Filter",
    "Patch",
    "Plan",
    "__version__",
    "compare",
    "count_calls",
    "patch_scipy",
    "read_coefficients",
    "signal",
]
