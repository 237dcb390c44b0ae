"""Builds the graph that filters a Dask array as pieces: see include/gyre/piece_filter.hpp."""

import functools
import itertools
import math
from collections.abc import Callable, Hashable
from typing import Any

import dask.array as da
import numpy as np
from dask._task_spec import List, Task, TaskRef
from dask.base import tokenize
from dask.highlevelgraph import HighLevelGraph

from . import _core
from ._arrays import DType, kept_frames, resized
from ._dask_readers import KEPT, Reader, readers_of
from ._dask_tasks import Tasks, earliest
from ._plans import Recipe

Key = tuple[Any, ...]


def at_least(sizes: tuple[int, ...], least: int) -> tuple[int, ...]:
    """Joins each chunk that is too short to the next, or the last to the one before."""
    joined = [0]
    for size in sizes:
        if joined[-1] >= least:
            joined.append(0)
        joined[-1] += size
    if len(joined) > 1 and joined[-1] < least:
        joined[-2:] = [sum(joined[-2:])]
    return tuple(joined)


class Column:
    """The chunks of some channels, along all of time. Each step adds their tasks to a layer of the graph."""

    def __init__(self, build: "Builder", index: tuple[int, ...], tasks: Tasks) -> None:
        self.build, self.index, self.tasks = build, index, tasks

    def key(self, layer: str, k: int) -> Key:
        return (layer, *self.index[: self.tasks.axis], k, *self.index[self.tasks.axis :])

    def result(self, step: str, k: int) -> Any:
        """Stands for it in a task; None if there is no such result."""
        layer = self.build.layer_name(step)
        if self.key(layer, k) not in self.build.layers.get(layer, ()):
            return None
        self.build.used.add(layer)
        return TaskRef(self.key(layer, k))

    def chunk(self, k: int, is_shared: bool) -> Any:
        """Stands for it in a task. Unless it is shared with the tasks of other steps, it is read again."""
        key = self.key(self.build.x.name, k)
        if not is_shared:
            reader = self.build.readers[key]
            self.build.used |= reader.layers
            return reader.task()
        if (copy := self.result("copy", k)) is not None:
            return copy
        self.build.used.add(self.build.x.name)
        return TaskRef(key)

    def piece(self, k: int, is_shared: bool) -> tuple[Any, ...]:
        return self.chunk(k, is_shared), self.result("edges", k - 1), self.result("edges", k + 1)


class Builder:
    """The graph, with a layer for each step."""

    def __init__(self, function: str, recipe: Recipe, x: da.Array, axis: int, dtype: DType, nan_policy: str) -> None:
        self.function, self.x = function, x
        self.token = tokenize(x, tuple(recipe), axis, dtype, nan_policy)
        self.layers = dict(x.dask.layers)
        self.dependencies = dict(x.dask.dependencies)
        self.used: set[str] = set()
        across = x.chunks[:axis] + x.chunks[axis + 1 :]
        self.columns = []
        for index in np.ndindex(*map(len, across)):
            channels = math.prod(sizes[k] for sizes, k in zip(across, index, strict=True))
            tasks = Tasks(recipe, channels * (2 if dtype.kind == "c" else 1), axis, dtype, nan_policy == "omit")
            self.columns.append(Column(self, index, tasks))

    @functools.cached_property
    def readers(self) -> dict[Hashable, Reader]:
        return readers_of(self.x)

    def layer_name(self, step: str) -> str:
        return f"{step}{'-' if step in (self.function, 'copy') else KEPT}{self.token}"

    def add(self, step: str, chunks: range, task: Callable[[Column, int], tuple[Any, ...]]) -> None:
        """task() gives a function and its arguments."""
        name = self.layer_name(step)
        layer = self.layers[name] = {}
        self.used = set()
        for column in self.columns:
            for k in chunks:
                layer[column.key(name, k)] = Task(column.key(name, k), *task(column, k))
        self.dependencies[name] = self.used - {name}


def _fitted(x: da.Array, axis: int, recipe: Recipe) -> da.Array:
    """With no chunk empty, too short to lend its neighbour a margin, or of too many channels."""
    chunks = [at_least(sizes, recipe.padding_frames + 1 if k == axis else 1) for k, sizes in enumerate(x.chunks)]
    x = x.rechunk(tuple(chunks))
    while math.prod(widths := resized(x.chunksize, axis, 1)) > _core.max_channels // 2:
        x = x.rechunk({widths.index(max(widths)): max(widths) // 2})
    return x


def filtered(function: str, recipe: Recipe, x: da.Array, axis: int, dtype: DType, nan_policy: str) -> da.Array:
    """With "raise", the caller looks for gaps."""
    spreads = nan_policy == "propagate" and x.dtype.kind in "fc"
    x = _fitted(x, axis, recipe)
    build = Builder(function, recipe, x, axis, dtype, nan_policy)
    ringing = max(column.tasks.plan.ringing_frames() for column in build.columns)
    starts = [0, *itertools.accumulate(x.chunks[axis])]
    kept = np.diff([kept_frames(start, recipe.decimate) for start in starts]).tolist()
    count = len(kept)
    every = range(count)
    # Nothing of a state survives a long chunk. If all are, no step waits for chunks far away.
    is_long = [size >= ringing for size in x.chunks[axis]]
    is_local = all(is_long[1:-1])

    def crossing(states: str, summaries: str, side: int) -> Callable[[Column, int], tuple[Any, ...]]:
        return lambda c, k: (
            c.tasks.cross,
            None if is_long[k + side] else c.result(states, k + side),
            c.result(summaries, k + side),
        )

    def last_step(c: Column, k: int) -> tuple[Any, ...]:
        known = c.result("forward", k), c.result("backward", k), c.result("spoilt", 0)
        return (
            c.tasks.filter,
            *c.piece(k, is_local),
            *known,
            None if is_local else c.result("edges", k),
            starts[k],
            kept[k],
        )

    if spreads:
        build.add("gaps", every, lambda c, k: (c.tasks.gaps, c.chunk(k, count == 1), starts[k]))
        build.add("spoilt", range(1), lambda c, _: (earliest, List(*(c.result("gaps", k) for k in every))))
    if count > 1 and (spreads or not is_local):
        # A copy of each chunk, which is not read before it can be used, and which nothing outside keeps.
        build.add(
            "copy", every, lambda c, k: (c.tasks.copy, c.chunk(k, False), c.result("gaps", k), c.result("spoilt", 0))
        )
    build.add("edges", every, lambda c, k: (c.tasks.edges, c.chunk(k, True)))
    build.add("summary", range(count - 1), lambda c, k: (c.tasks.forward, *c.piece(k, True)))
    build.add("forward", range(1, count), crossing("forward", "summary", -1))
    if recipe.zero_phase:
        build.add(
            "backward_summary",
            range(1, count),
            lambda c, k: (c.tasks.backward, *c.piece(k, is_local), c.result("forward", k)),
        )
        build.add("backward", range(count - 2, -1, -1), crossing("backward", "backward_summary", 1))
    build.add(function, every, last_step)
    chunks = (*x.chunks[:axis], tuple(kept), *x.chunks[axis + 1 :])
    graph = HighLevelGraph(build.layers, build.dependencies)
    return da.Array(graph, build.layer_name(function), chunks, meta=np.empty((0,) * x.ndim, dtype))
