"""Brings arrays of any shape to the library, which takes channels and frames."""

import sys
from collections.abc import Iterator, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
DType: TypeAlias = np.dtype[Any]

FLOAT32 = np.dtype(np.float32)
FLOAT64 = np.dtype(np.float64)
INT16 = np.dtype(np.int16)

# Far below the library's limit, so that the states and the padding of one group stay small.
MOST_CHANNELS = 4096
# A group with fewer samples is mostly overhead.
_LEAST_SAMPLES = 1 << 14


def is_dask(x: object) -> bool:
    module = sys.modules.get("dask.array")
    return module is not None and isinstance(x, getattr(module, "Array", ()))


def along(axis: int, part: slice) -> tuple[slice, ...]:
    return (slice(None),) * axis + (part,)


def resized(shape: Sequence[int], axis: int, size: int) -> tuple[int, ...]:
    return (*shape[:axis], size, *shape[axis + 1 :])


def kept_frames(frames: int, decimate: int) -> int:
    """How many of so many are kept, if the first is."""
    return -(-frames // decimate)


def as_real(x: Array) -> Array:
    """A view of complex samples as pairs of channels."""
    return x[..., None].view(x.real.dtype) if x.dtype.kind == "c" else x


def clear_of(x: Array, out: Array, may_be_same: bool = True) -> Array:
    """`x`, or a copy if writing `out` could spoil samples that have yet to be read."""
    if not np.may_share_memory(x, out):
        return x
    same = (x.dtype, x.shape, x.strides, x.ctypes.data) == (out.dtype, out.shape, out.strides, out.ctypes.data)
    return x if same and may_be_same else x.copy("K")


def _merged(axis: int, arrays: Sequence[Array]) -> list[Array]:
    """Views with time last, and as few other dimensions as can be, in order of falling stride."""
    first = arrays[0]
    order = sorted((k for k in range(first.ndim) if k != axis), key=lambda k: -abs(first.strides[k]))
    shape = [1]
    outer = None
    for k in (k for k in order if first.shape[k] > 1):
        if outer is not None and any(a.strides[outer] != a.strides[k] * a.shape[k] for a in arrays):
            shape.append(1)
        shape[-1] *= first.shape[k]
        outer = k
    return [a.transpose(*order, axis).reshape(*shape, a.shape[axis]) for a in arrays]


def channel_groups(axis: int, *arrays: Array) -> Iterator[list[Array]]:
    """Cuts arrays that differ only along `axis` into views of channels by frames."""
    views = _merged(axis, arrays)
    *outer, frames = views[0].shape
    # Interleaved channels share their cache lines, so they should go together.
    is_interleaved = abs(views[0].strides[-2]) < abs(views[0].strides[-1])
    if len(outer) > 1 and not (is_interleaved and outer[-1] * frames >= _LEAST_SAMPLES):
        views = [np.moveaxis(view, outer.index(max(outer)), -2) for view in views]
    for index in np.ndindex(views[0].shape[:-2]):
        for first in range(0, views[0].shape[-2], MOST_CHANNELS):
            yield [view[index][first : first + MOST_CHANNELS] for view in views]
