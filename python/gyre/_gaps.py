"""NaN and infinity. The library takes them for gaps, and SciPy lets them spoil the rest of their channel."""

import numpy as np

from ._arrays import Array, along

NONE = np.iinfo(np.int64).max
_SLAB_SAMPLES = 1 << 22


def first_gaps(x: Array, axis: int) -> Array:
    """For each channel, the first frame that is not finite, or NONE."""
    first = np.full(x.shape[:axis] + x.shape[axis + 1 :], NONE)
    step = max(_SLAB_SAMPLES // max(first.size, 1), 1)
    for start in range(0, x.shape[axis] if x.dtype.kind in "fc" else 0, step):
        finite = np.isfinite(x[along(axis, slice(start, start + step))])
        if not finite.all():
            first = np.minimum(first, np.where(finite.all(axis), NONE, start + finite.argmin(axis)))
    return first


def require_none(x: Array, axis: int, first_frame: int = 0) -> None:
    frame = first_gaps(x, axis).min(initial=NONE)
    if frame != NONE:
        raise ValueError(
            f"x has a NaN or an infinity at index {first_frame + frame} along the axis; "
            "nan_policy='omit' filters each finite stretch by itself"
        )


def spread(y: Array, axis: int, first: Array, zero_phase: bool, decimate: int, first_frame: int = 0) -> None:
    """Spoils `y` as SciPy would. It holds the frames that are kept from `first_frame` on."""
    channels = np.moveaxis(y, axis, -1)
    skipped = -(-first_frame // decimate)
    for index in map(tuple, np.argwhere(first != NONE)):
        start = 0 if zero_phase else max(-(-int(first[index]) // decimate) - skipped, 0)
        channels[index][start:] = complex(np.nan, np.nan) if y.dtype.kind == "c" else np.nan
