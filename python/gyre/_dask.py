"""Chooses how a call runs on a Dask array."""

import math
from collections.abc import Callable
from typing import Any

import dask
import dask.array as da
import numpy as np

from . import _calls, _core, _dask_pieces, _in_memory, _plans
from ._arrays import FLOAT64, DType, resized
from ._jobs import Job, Unsupported
from ._options import Options

Eager = Callable[..., Any]


def lazily(
    name: str,
    read: Callable[[], Job],
    eager: Eager,
    arguments: dict[str, Any],
    x: da.Array,
    axis: Any,
    zi: Any,
    options: Options,
) -> Any:
    """`eager` is the same call for a NumPy array."""
    if options.out is not None:
        raise ValueError("out cannot take a lazy result; store that with dask.array.store")
    if any(math.isnan(size) for size in x.shape):
        raise ValueError("the sizes of the chunks are unknown; call x.compute_chunk_sizes() first")
    state = None if zi is None else np.asarray(zi)
    try:
        job = read()
        axis = _in_memory.checked_axis(job, x.shape, axis)
        dtype = options.result_type(job, x.dtype, state)
        job.direct_form()
        if state is not None:
            _in_memory.check_zi(job, state, x.shape, axis)
    except Unsupported:
        dtype = _tried_type(eager, arguments, x, axis, state)
        axis %= x.ndim
        if state is None:
            return _by_whole_channels(eager, x, axis, arguments.get("q", 1), dtype)
    if state is not None:
        return _in_order(eager, x, axis, state, "sos" in arguments, dtype)
    if x.size == 0:
        return _by_whole_channels(eager, x, axis, job.decimate, dtype)
    if job.is_fir and not options.needs_plan:
        depth = min(max(job.state_size, job.padding_frames + 1), x.shape[axis])
        meta = np.empty((0,) * x.ndim, dtype)
        return x.map_overlap(eager, depth={axis: depth}, boundary="none", dtype=dtype, meta=meta)
    recipe = _plans.recipe_for(job, x.dtype, dtype, options)
    try:
        y = _dask_pieces.filtered(name, recipe, x, axis, dtype, options.nan_policy)
    except _core.Error:
        if options.needs_plan:
            raise
        return _by_whole_channels(eager, x, axis, job.decimate, dtype)
    _calls.note(name)
    return y if recipe.decimate == job.decimate else y[(slice(None),) * axis + (slice(None, None, job.decimate),)]


def _tried_type(eager: Eager, arguments: dict[str, Any], x: da.Array, axis: int, zi: Any) -> DType:
    """Runs SciPy on a few zeros, so that its errors come now and not in a worker."""
    if zi is not None:
        return eager(np.zeros(resized(x.shape, axis % x.ndim, 1), x.dtype), zi=zi)[0].dtype
    coefficients = sum(np.size(arguments.get(name, ())) for name in ("b", "a", "sos"))
    enough = 1000 + 6 * (coefficients + (arguments.get("n") or 0)) + (arguments.get("padlen") or 0)
    shape = [min(size, enough if k in (axis, x.ndim + axis) else 1) for k, size in enumerate(x.shape)]
    return getattr(eager(np.zeros(shape, x.dtype)), "dtype", FLOAT64)


def _by_whole_channels(eager: Eager, x: da.Array, axis: int, decimate: int, dtype: DType) -> da.Array:
    sizes = {k: -1 if k == axis else "auto" for k in range(x.ndim)}
    x = x.rechunk(sizes if x.size > 0 and x.dtype != object else -1)
    chunks = (*x.chunks[:axis], (-(-x.shape[axis] // decimate),), *x.chunks[axis + 1 :])
    return x.map_blocks(eager, chunks=chunks, dtype=dtype, meta=np.empty((0,) * x.ndim, dtype))


def _in_order(eager: Eager, x: da.Array, axis: int, zi: Any, has_sections: bool, dtype: DType) -> Any:
    """With zi, each chunk waits for the state of the one before."""
    x = x.rechunk({k: -1 for k in range(x.ndim) if k != axis})
    zf_shape = zi.shape if has_sections else resized(x.shape, axis, zi.shape[axis])
    parts = []
    for frames, chunk in zip(x.chunks[axis], x.to_delayed().ravel(), strict=True):
        y, zi = dask.delayed(eager, nout=2)(chunk, zi=zi)
        parts.append(da.from_delayed(y, resized(x.shape, axis, frames), dtype))
    return da.concatenate(parts, axis), da.from_delayed(zi, zf_shape, dtype)
