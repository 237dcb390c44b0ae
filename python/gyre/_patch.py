"""Puts gyre in the place of SciPy's filters."""

import functools
import sys
import threading
from collections.abc import Callable
from contextlib import ExitStack
from types import ModuleType
from typing import Any

import numpy as np

from . import signal
from ._arrays import is_dask
from ._calls import Calls, count_calls
from ._dispatch import NAMES, originals

_lock = threading.RLock()
_depth = 0


def _at_once(function: Callable[..., Any], *args: Any, **kwargs: Any) -> Any:
    """SciPy's callers expect a NumPy array, even for a Dask one."""

    def computed(value: Any) -> Any:
        return np.asarray(value) if is_dask(value) else value

    return function(*map(computed, args), **{name: computed(value) for name, value in kwargs.items()})


def _stand_in(name: str) -> Callable[..., Any]:
    function = getattr(signal, name)
    return functools.update_wrapper(functools.partial(_at_once, function), function)


# These are not the functions of gyre.signal themselves, which a module may have imported on purpose.
_STAND_INS = {name: _stand_in(name) for name in NAMES}


def _replace(old: dict[str, Callable[..., Any]], new: dict[str, Callable[..., Any]]) -> None:
    """Wherever a module has imported them. SciPy's private modules are left alone, so that it can stand in."""
    swaps = {id(old[name]): new[name] for name in NAMES}
    for module_name, module in list(sys.modules.items()):
        if not issubclass(type(module), ModuleType) or module_name.startswith("scipy.signal._"):
            continue
        # A lazy module would load itself if it were asked for an attribute.
        names = object.__getattribute__(module, "__dict__")
        for name, value in list(names.items()):
            if id(value) in swaps:
                names[name] = swaps[id(value)]


class Patch:
    """What `patch_scipy` returns. It lasts until `undo`, or the end of its ``with`` block."""

    def __init__(self) -> None:
        global _depth
        import scipy.signal

        with _lock:
            if _depth == 0:
                originals.update({name: getattr(scipy.signal, name) for name in NAMES})
                _replace(originals, _STAND_INS)
            _depth += 1
        self._counting: ExitStack | None = ExitStack()
        self.calls: Calls = self._counting.enter_context(count_calls())
        """The calls made while it lasts."""

    def undo(self) -> None:
        """Give SciPy its functions back, unless another patch still lasts."""
        global _depth
        with _lock:
            if self._counting is None:
                return
            self._counting.close()
            self._counting = None
            _depth -= 1
            if _depth == 0:
                _replace(_STAND_INS, originals)

    def __enter__(self) -> Calls:
        return self.calls

    def __exit__(self, *exception: object) -> None:
        self.undo()


def patch_scipy() -> Patch:
    """Make code that calls the IIR filters of `scipy.signal` run on gyre.

    The five functions are replaced at once, in `scipy.signal` and in every module that has imported them, for all
    threads. Processes that are spawned, and not forked, must patch for themselves.

    Returns
    -------
    Patch
        A context manager, which gives the `Calls` made meanwhile. Without ``with``, call its ``undo()``.

    See Also
    --------
    count_calls

    Examples
    --------
    >>> import gyre, scipy.signal
    >>> with gyre.patch_scipy() as calls:
    ...     y = scipy.signal.decimate(range(100), 4)
    >>> calls.native["decimate"]
    1
    """
    return Patch()
