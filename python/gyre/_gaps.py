"""NaN and infinity. The library takes them for gaps, and SciPy lets them spoil the rest of their channel."""

from collections.abc import Sequence

import numpy as np

from ._arrays import Array, along, kept_frames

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


def has_any(x: Array, axis: int) -> bool:
    return bool((first_gaps(x, axis) != NONE).any())


def put_in_both_parts(x: Array, axis: int) -> Array:
    """The two parts of complex samples are filtered apart, but a gap in one is a gap in both. Changes `x`."""
    step = max(_SLAB_SAMPLES * x.shape[axis] // max(x.size, 1), 1)
    for start in range(0, x.shape[axis], step):
        slab = x[along(axis, slice(start, start + step))]
        slab[~np.isfinite(slab)] = complex(np.nan, np.nan)
    return x


def require_none(x: Array, axis: int, corner: Sequence[int] | None = None) -> None:
    """`corner` is where `x` begins in a larger array."""
    first = first_gaps(x, axis)
    if first.min(initial=NONE) == NONE:
        return
    channel = np.unravel_index(first.argmin(), first.shape)
    index = np.add((*channel[:axis], first.min(), *channel[axis:]), corner or 0).tolist()
    raise ValueError(
        f"x has a NaN or an infinity at index {index[axis]} along the axis, in x{index}; "
        "nan_policy='omit' filters each finite stretch by itself"
    )


def spread(y: Array, axis: int, first: Array, zero_phase: bool, decimate: int, first_frame: int = 0) -> None:
    """Spoils `y` as SciPy would. It holds the frames that are kept from `first_frame` on."""
    channels = np.moveaxis(y, axis, -1)
    skipped = kept_frames(first_frame, decimate)
    for index in map(tuple, np.argwhere(first != NONE)):
        start = 0 if zero_phase else max(kept_frames(int(first[index]), decimate) - skipped, 0)
        channels[index][start:] = complex(np.nan, np.nan) if y.dtype.kind == "c" else np.nan
