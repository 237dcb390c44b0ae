"""Sends a call to the library, to Dask or to SciPy."""

import copy
import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from . import _calls, _gaps, _in_memory
from ._arrays import is_dask
from ._jobs import Job, Unsupported
from ._options import Options

NAMES = ("sosfilt", "sosfiltfilt", "lfilter", "filtfilt", "decimate")

# SciPy's own functions, once patch_scipy() has taken their places.
originals: dict[str, Callable[..., Any]] = {}


def call(
    name: str, read: Callable[..., Job], arguments: dict[str, Any], x: Any, axis: Any, zi: Any, options: Options
) -> Any:
    """`arguments` are SciPy's others, by their names, and `read` makes a job of them."""
    if zi is not None and options.needs_plan:
        raise ValueError("zi is the state of a direct form, which has no min_snr_db and no gaps; use gyre.Filter")
    if type(x) is not np.ndarray and is_dask(x):
        from . import _dask

        # The caller may change its arrays before the result is computed.
        arguments = copy.deepcopy(arguments)
        eager = functools.partial(_uncounted, name, read, arguments, axis=axis, zi=None)
        result, reason = _dask.lazily(
            name, functools.partial(read, **arguments), eager, arguments, x, axis, zi, options
        )
    else:
        result, reason = _at_once(name, read, arguments, x, axis, zi, options)
    if reason is not None or _calls.counting:
        _calls.note(name, reason)
    return result


def _at_once(
    name: str, read: Callable[..., Job], arguments: dict[str, Any], x: Any, axis: Any, zi: Any, options: Options
) -> tuple[Any, str | None]:
    """The result, and the reason if it is SciPy's."""
    try:
        state = None if zi is None else np.asarray(zi)
        return _in_memory.run(read(**arguments), np.asarray(x), axis, state, options), None
    except Unsupported as unsupported:
        reason = str(unsupported)
    arguments = {**arguments, "x": x, "axis": axis} | ({} if zi is None else {"zi": zi})
    return _in_scipy(name, reason, arguments, options), reason


def _uncounted(*arguments: Any, **keywords: Any) -> Any:
    """For a chunk."""
    return _at_once(*arguments, **keywords)[0]


def _in_scipy(name: str, reason: str, arguments: dict[str, Any], options: Options) -> Any:
    if options.needs_plan:
        raise ValueError(f"{reason}; and SciPy cannot stand in, as it has no min_snr_db and no nan_policy='omit'")
    try:
        import scipy.signal
    except ImportError:
        raise ValueError(f"{reason}; and SciPy is not installed to stand in") from None
    if options.nan_policy == "raise":
        x = np.asarray(arguments["x"])
        # It raises SciPy's error for an axis that there is not.
        np.moveaxis(x, arguments["axis"], 0)
        _gaps.require_none(x, arguments["axis"] % x.ndim)
    if options.dtype is not None:
        x = np.asarray(arguments["x"])
        arguments["x"] = x.astype(np.promote_types(x.dtype, options.dtype), copy=False)
    result = originals.get(name, getattr(scipy.signal, name))(**arguments)
    if options.dtype is None:
        return result
    y, *zf = (part.astype(options.chosen_type(part.dtype)) for part in (result if "zi" in arguments else [result]))
    if options.out is not None:
        options.check_out(y.shape, y.dtype)
        options.out[...] = y
        y = options.out
    return (y, *zf) if zf else y
