"""Chooses how a call runs on a Dask array."""

import functools
import math
import operator
from collections.abc import Callable
from typing import Any

import dask.array as da
import numpy as np
from dask._task_spec import Task, TaskRef
from dask.base import tokenize
from dask.highlevelgraph import HighLevelGraph

from . import _core, _dask_pieces, _gaps, _in_memory, _plans
from ._arrays import FLOAT64, DType, along, is_dask, kept_frames, resized
from ._dask_readers import KEPT, readers_of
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
) -> tuple[Any, str | None]:
    """The result, and the reason if it is SciPy's. `eager` is the same call for a NumPy array, given its options."""
    if options.out is not None:
        raise ValueError("out cannot take a lazy result; store that with dask.array.store")
    if any(math.isnan(size) for size in x.shape):
        raise ValueError("the sizes of the chunks are unknown; call x.compute_chunk_sizes() first")
    zi = zi if zi is None or is_dask(zi) else np.array(zi)
    state = None if zi is None else np.zeros(zi.shape, zi.dtype)
    nan_policy = options.nan_policy
    if options.nan_policy == "raise":
        x, options = x.map_blocks(_finite, axis, meta=x._meta), options._replace(nan_policy="propagate")
    eager = functools.partial(eager, options=options)
    reason = None
    try:
        job = read()
        axis, dtype, _ = _in_memory.checked(job, x, axis, state, options)
    except Unsupported as unsupported:
        reason = str(unsupported)
        dtype = _tried_type(eager, arguments, x, axis, state)
        axis %= x.ndim
        if state is None:
            return _by_whole_channels(eager, x, axis, arguments.get("q", 1), dtype), reason
    if state is not None:
        # Between chunks, a state in float32 would lose what a narrow filter needs.
        wide = options._replace(dtype=FLOAT64) if dtype.char in "fF" else options
        y, zf = _in_order(
            functools.partial(eager, options=wide), x, axis, zi, "sos" in arguments, wide.chosen_type(dtype)
        )
        return (y.astype(dtype), zf.astype(dtype)), reason
    return _from_rest(name, job, eager, x, axis, dtype, options, nan_policy), None


def _from_rest(
    name: str, job: Job, eager: Eager, x: da.Array, axis: int, dtype: DType, options: Options, nan_policy: str
) -> Any:
    if x.size == 0:
        return _by_whole_channels(eager, x, axis, job.decimate, dtype)
    if job.is_fir and not options.needs_plan:
        depth = min(max(job.state_size, job.padding_frames + 1), x.shape[axis])
        meta = np.empty((0,) * x.ndim, dtype)
        return x.map_overlap(eager, depth={axis: depth}, boundary="none", dtype=dtype, meta=meta)
    recipe = _plans.recipe_for(job, dtype if dtype.kind == "c" and x.dtype.kind != "c" else x.dtype, dtype, options)
    try:
        y = _dask_pieces.filtered(name, recipe, x, axis, dtype, nan_policy)
    except _core.Error:
        if options.needs_plan:
            raise
        return _by_whole_channels(eager, x, axis, job.decimate, dtype)
    return y if recipe.decimate == job.decimate else y[along(axis, slice(None, None, job.decimate))]


def _finite(chunk: Any, axis: int, block_info: Any = None) -> Any:
    _gaps.require_none(np.asarray(chunk), axis % chunk.ndim, [start for start, _ in block_info[0]["array-location"]])
    return chunk


def _tried_type(eager: Eager, arguments: dict[str, Any], x: da.Array, axis: int, zi: Any) -> DType:
    """Runs SciPy on a few zeros, so that its errors come now and not in a worker."""
    if zi is not None:
        return eager(np.zeros(resized(x.shape, axis % x.ndim, 1), x.dtype), zi=zi)[0].dtype
    coefficients = sum(np.size(arguments.get(name, ())) for name in ("b", "a", "sos"))
    # More than any padding that SciPy would choose.
    enough = 1000 + 6 * (coefficients + (arguments.get("n") or 0)) + (arguments.get("padlen") or 0)
    shape = [min(size, enough if k in (axis, x.ndim + axis) else 1) for k, size in enumerate(x.shape)]
    return getattr(eager(np.zeros(shape, x.dtype)), "dtype", FLOAT64)


def _by_whole_channels(eager: Eager, x: da.Array, axis: int, decimate: int, dtype: DType) -> da.Array:
    sizes = {k: -1 if k == axis else "auto" for k in range(x.ndim)}
    x = x.rechunk(sizes if x.size > 0 and x.dtype != object else -1)
    chunks = (*x.chunks[:axis], (kept_frames(x.shape[axis], decimate),), *x.chunks[axis + 1 :])
    return x.map_blocks(eager, chunks=chunks, dtype=dtype, meta=np.empty((0,) * x.ndim, dtype))


def _in_order(eager: Eager, x: da.Array, axis: int, zi: Any, has_sections: bool, dtype: DType) -> Any:
    """With zi, each chunk waits for the state of the one before."""
    x = x.rechunk(tuple(_dask_pieces.at_least(x.chunks[k], 1) if k == axis else -1 for k in range(x.ndim)))
    zf_shape = zi.shape if has_sections else resized(x.shape, axis, zi.shape[axis])
    readers = readers_of(x)
    token = tokenize(x, eager, zi)
    steps, y, zf = (f"{step}-{token}" for step in ("step", "y", "zf"))
    earlier = [zi.rechunk(-1)] if is_dask(zi) else []
    state = TaskRef((earlier[0].name, *[0] * zi.ndim)) if earlier else zi
    tasks = []
    for k in range(x.numblocks[axis]):
        index = resized([0] * x.ndim, axis, k)
        key = (zf, *[0] * len(zf_shape)) if k == x.numblocks[axis] - 1 else (f"state{KEPT}{token}", k)
        tasks.append(Task((steps, k), eager, readers[x.name, *index].task(), zi=state))
        tasks.append(Task((y, *index), operator.getitem, TaskRef((steps, k)), 0))
        tasks.append(Task(key, operator.getitem, TaskRef((steps, k)), 1))
        state = TaskRef(key)
    known = HighLevelGraph.merge(*(array.dask for array in (x, *earlier)))
    needs = {array.name for array in earlier}.union(*(reader.layers for reader in readers.values()))

    def result(name: str, chunks: tuple[Any, ...]) -> da.Array:
        graph = HighLevelGraph(
            {**known.layers, name: {task.key: task for task in tasks}}, {**known.dependencies, name: needs}
        )
        return da.Array(graph, name, chunks, meta=np.empty((0,) * len(chunks), dtype))

    return result(y, x.chunks), result(zf, tuple((size,) for size in zf_shape))
