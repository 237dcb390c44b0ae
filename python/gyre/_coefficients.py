"""Second-order sections, from a file or from the caller."""

import os
import warnings

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core


def design_of(sos: ArrayLike) -> _core.Design:
    rows = np.asarray(sos)
    if rows.ndim not in (1, 2) or rows.shape[-1] != 6 or rows.dtype.kind not in "fiu":
        raise ValueError(f"sos is {rows.dtype} of shape {rows.shape}; give six real numbers for each section")
    return _core.Design.from_sos(np.array(rows, np.float64, order="C"))


def read_coefficients(
    path: str | os.PathLike[str], fs: float | None = None, *, channel: int | None = None
) -> NDArray[np.float64]:
    """Read a filter from a file of SciPy, MATLAB, miniDSP, REW or Equalizer APO.

    The format is told from the content. Whatever is doubtful gets a warning.

    Parameters
    ----------
    path : path-like
    fs : float, optional
        The sample rate, which files of REW and Equalizer APO need.
    channel : int, optional
        Counted from 0, for a file that gives some channels filters of their own.

    Returns
    -------
    ndarray
        Second-order sections, of shape ``(n_sections, 6)``.

    Raises
    ------
    ValueError
        If the file cannot be read for certain, or its channels differ and none is given.
    """
    if channel is not None and channel < 0:
        raise ValueError(f"channel is {channel}; count from 0")
    with open(path, "rb") as file:
        text = file.read(_core.max_coefficient_text_bytes + 1)
    try:
        design, by_channel, doubts = _core.parse_coefficients(text, fs)
    except _core.Error as error:
        raise _core.Error(f"{os.fspath(path)}: {error}") from None
    for doubt in doubts:
        warnings.warn(f"{os.fspath(path)}: {doubt}", stacklevel=2)
    if channel is not None:
        design = by_channel.get(channel, design)
    elif by_channel:
        raise ValueError(f"{os.fspath(path)} has filters of their own for channels {sorted(by_channel)}; give channel")
    return np.array(design.sos())
