"""The IIR filters of `scipy.signal`, with its arguments and its results.

What gyre cannot run goes to SciPy, as do arguments that are wrong, so the errors are SciPy's too. `gyre.count_calls`
tells when that happened. Given a Dask array, each function returns a lazy one. Any other attribute, such as
`butter`, is SciPy's own.

The five all take five more keywords:

dtype : {float32, float64}
    The precision of the result, instead of SciPy's. The coefficients stay in double, and float32 is accurate.
out : ndarray
    Takes the result, and gives `dtype` its default. It may be `x`.
workers : int
    The most threads to use; -1 for one for each core. The default is 1.
min_snr_db : float
    The least signal-to-noise ratio. The default is 110 in float32, where the most is 140.
nan_policy : {'propagate', 'omit', 'raise'}
    A NaN or an infinity spoils its channel, as in SciPy; or each finite stretch is filtered by itself; or it is a
    ValueError.
"""

from contextlib import suppress
from importlib import import_module
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from . import _calls, _jobs
from ._arrays import Array
from ._dispatch import call
from ._in_memory import plain_lfilter
from ._options import USUAL, checked_options

__all__ = ["decimate", "filtfilt", "lfilter", "sosfilt", "sosfiltfilt"]

NanPolicy: TypeAlias = Literal["propagate", "omit", "raise"]
PadType: TypeAlias = Literal["odd", "even", "constant"] | None


def sosfilt(
    sos: ArrayLike,
    x: ArrayLike,
    axis: int = -1,
    zi: ArrayLike | None = None,
    *,
    dtype: DTypeLike | None = None,
    out: Array | None = None,
    workers: int | None = None,
    min_snr_db: float | None = None,
    nan_policy: NanPolicy = "propagate",
) -> Any:
    """Filter with second-order sections, as `scipy.signal.sosfilt` does.

    Parameters
    ----------
    sos : array_like
        Second-order sections, of shape ``(n_sections, 6)``.
    x : array_like or dask.array.Array
    axis : int, optional
        That of time.
    zi : array_like, optional
        The initial state, of shape ``(n_sections, ..., 2, ...)``, with the 2 in the place of `axis`.
    dtype, out, workers, min_snr_db, nan_policy : optional
        See `gyre.signal`.

    Returns
    -------
    y : ndarray or dask.array.Array
    zf : ndarray or dask.array.Array
        The final state, only if `zi` is given.

    See Also
    --------
    sosfiltfilt, gyre.Filter

    Examples
    --------
    >>> sosfilt([[0.5, 0, 0, 1, -0.5, 0]], [1, 1, 1]).tolist()
    [0.5, 0.75, 0.875]
    """
    options = checked_options(dtype, out, workers, min_snr_db, nan_policy)
    arguments = {"sos": sos}
    return call("sosfilt", _jobs.from_sos, arguments, x, axis, zi, options)


def sosfiltfilt(
    sos: ArrayLike,
    x: ArrayLike,
    axis: int = -1,
    padtype: PadType = "odd",
    padlen: int | None = None,
    *,
    dtype: DTypeLike | None = None,
    out: Array | None = None,
    workers: int | None = None,
    min_snr_db: float | None = None,
    nan_policy: NanPolicy = "propagate",
) -> Any:
    """Filter with second-order sections, forwards and then backwards, as `scipy.signal.sosfiltfilt` does.

    Parameters
    ----------
    sos : array_like
        Second-order sections, of shape ``(n_sections, 6)``.
    x : array_like or dask.array.Array
    axis : int, optional
        That of time.
    padtype : {'odd', 'even', 'constant', None}, optional
        How the signal is extended at each end.
    padlen : int, optional
        By how many samples. The default is three times the filter's length.
    dtype, out, workers, min_snr_db, nan_policy : optional
        See `gyre.signal`.

    Returns
    -------
    y : ndarray or dask.array.Array

    See Also
    --------
    sosfilt, decimate

    Examples
    --------
    >>> sosfiltfilt([[0.5, 0.5, 0, 1, 0, 0]], [0, 0, 4, 0, 0], padtype=None).tolist()
    [0.0, 1.0, 2.0, 1.0, 0.0]
    """
    options = checked_options(dtype, out, workers, min_snr_db, nan_policy)
    arguments = {"sos": sos, "padtype": padtype, "padlen": padlen}
    return call("sosfiltfilt", _jobs.from_sos_both_ways, arguments, x, axis, None, options)


def lfilter(
    b: ArrayLike,
    a: ArrayLike,
    x: ArrayLike,
    axis: int = -1,
    zi: ArrayLike | None = None,
    *,
    dtype: DTypeLike | None = None,
    out: Array | None = None,
    workers: int | None = None,
    min_snr_db: float | None = None,
    nan_policy: NanPolicy = "propagate",
) -> Any:
    """Filter with a ratio of polynomials, as `scipy.signal.lfilter` does.

    Parameters
    ----------
    b, a : array_like
        The numerator and the denominator, in rising powers of 1/z.
    x : array_like or dask.array.Array
    axis : int, optional
        That of time.
    zi : array_like, optional
        The initial state, with ``max(len(a), len(b)) - 1`` numbers along `axis`.
    dtype, out, workers, min_snr_db, nan_policy : optional
        See `gyre.signal`.

    Returns
    -------
    y : ndarray or dask.array.Array
    zf : ndarray or dask.array.Array
        The final state, only if `zi` is given.

    See Also
    --------
    sosfilt : More accurate past order 4 or so.

    Examples
    --------
    >>> lfilter([0.5], [1, -0.5], [1, 1, 1]).tolist()
    [0.5, 0.75, 0.875]
    """
    options = checked_options(dtype, out, workers, min_snr_db, nan_policy)
    b, a = np.asarray(b), np.asarray(a)
    if options is USUAL and (result := plain_lfilter(b, a, x, axis, zi)) is not None:
        if _calls.counting:
            _calls.note("lfilter")
        return result
    arguments = {"b": b, "a": a}
    return call("lfilter", _jobs.from_ba, arguments, x, axis, zi, options)


def filtfilt(
    b: ArrayLike,
    a: ArrayLike,
    x: ArrayLike,
    axis: int = -1,
    padtype: PadType = "odd",
    padlen: int | None = None,
    method: Literal["pad", "gust"] = "pad",
    irlen: int | None = None,
    *,
    dtype: DTypeLike | None = None,
    out: Array | None = None,
    workers: int | None = None,
    min_snr_db: float | None = None,
    nan_policy: NanPolicy = "propagate",
) -> Any:
    """Filter with a ratio of polynomials, forwards and then backwards, as `scipy.signal.filtfilt` does.

    Parameters
    ----------
    b, a : array_like
        The numerator and the denominator, in rising powers of 1/z.
    x : array_like or dask.array.Array
    axis : int, optional
        That of time.
    padtype : {'odd', 'even', 'constant', None}, optional
        How the signal is extended at each end.
    padlen : int, optional
        By how many samples. The default is three times the filter's length.
    method, irlen : optional
        ``method="gust"`` goes to SciPy.
    dtype, out, workers, min_snr_db, nan_policy : optional
        See `gyre.signal`.

    Returns
    -------
    y : ndarray or dask.array.Array

    See Also
    --------
    sosfiltfilt : More accurate past order 4 or so.

    Examples
    --------
    >>> filtfilt([0.5, 0.5], [1], [0, 0, 4, 0, 0], padtype=None).tolist()
    [0.0, 1.0, 2.0, 1.0, 0.0]
    """
    options = checked_options(dtype, out, workers, min_snr_db, nan_policy)
    arguments = {"b": b, "a": a, "padtype": padtype, "padlen": padlen, "method": method, "irlen": irlen}
    return call("filtfilt", _jobs.from_ba_both_ways, arguments, x, axis, None, options)


def decimate(
    x: ArrayLike,
    q: int,
    n: int | None = None,
    ftype: Any = "iir",
    axis: int = -1,
    zero_phase: bool = True,
    *,
    dtype: DTypeLike | None = None,
    out: Array | None = None,
    workers: int | None = None,
    min_snr_db: float | None = None,
    nan_policy: NanPolicy = "propagate",
) -> Any:
    """Filter out what would alias, and keep one sample in `q`, as `scipy.signal.decimate` does.

    Parameters
    ----------
    x : array_like or dask.array.Array
    q : int
    n : int, optional
        The order of the Chebyshev type I low-pass. The default is 8.
    ftype : optional
        Anything but ``"iir"`` goes to SciPy.
    axis : int, optional
        That of time.
    zero_phase : bool, optional
        Whether to filter forwards and then backwards.
    dtype, out, workers, min_snr_db, nan_policy : optional
        See `gyre.signal`.

    Returns
    -------
    y : ndarray or dask.array.Array

    See Also
    --------
    sosfiltfilt

    Examples
    --------
    >>> decimate(range(100), 4).shape
    (25,)
    """
    options = checked_options(dtype, out, workers, min_snr_db, nan_policy)
    arguments = {"q": q, "n": n, "ftype": ftype, "zero_phase": zero_phase}
    return call("decimate", _jobs.for_decimation, arguments, x, axis, None, options)


def __getattr__(name: str) -> Any:
    with suppress(ImportError):
        if not name.startswith("_") and name in (theirs := import_module("scipy.signal")).__all__:
            return getattr(theirs, name)
    raise AttributeError(f"gyre.signal has no {name!r}, and found none in scipy.signal")
