"""Filters a Dask array as pieces: see include/gyre/piece_filter.hpp.

A chunk's states may depend on chunks far away. Dask would keep all the input until they were known, so each such step
reads a copy of the input's graph, which waits for the step before.
"""

import functools
import itertools
import math
from dataclasses import dataclass
from typing import Any

import dask.array as da
import numpy as np
from dask.base import tokenize
from dask.delayed import Delayed
from dask.graph_manipulation import bind
from dask.highlevelgraph import HighLevelGraph

from . import _core, _gaps
from ._arrays import Array, DType, along, as_real, resized
from ._plans import Recipe

Key = tuple[Any, ...]
Edges = tuple[Array, Array]


@dataclass(frozen=True)
class Tasks:
    """What workers do with the chunks of some channels. States and summaries travel as arrays."""

    recipe: Recipe
    channels: int
    axis: int
    dtype: DType
    nan_policy: str

    @property
    def plan(self) -> _core.Pieces32:
        return self.recipe.plan(self.channels)

    def rows(self, chunk: Any) -> Array:
        """Channels by frames."""
        x = np.asarray(chunk)
        if self.dtype.kind == "c" and x.dtype.kind != "c":
            x = x.astype(self.dtype)
        x = np.require(as_real(x), self.recipe.source, "A")
        return np.moveaxis(x, self.axis, -1).reshape(self.channels, x.shape[self.axis])

    def piece(self, chunk: Any, before: Edges | None, after: Edges | None) -> tuple[Array, Array, Array, int]:
        x = self.rows(chunk)
        return x, x[:, :0] if before is None else before[1], x[:, :0] if after is None else after[0], 1

    def edges(self, chunk: Any) -> Edges:
        margin = self.plan.margin_frames()
        first, last = (self.rows(chunk[along(self.axis, end)]).copy() for end in (slice(margin), slice(-margin, None)))
        return first, last

    def forward(self, chunk: Any, before: Edges | None, after: Edges | None) -> Array:
        return np.array(self.plan.summarize_forward(*self.piece(chunk, before, after)))

    def backward(self, chunk: Any, before: Edges | None, after: Edges | None, forward: Array | None) -> Array:
        return np.array(self.plan.summarize_backward(*self.piece(chunk, before, after), _listed(forward)))

    def cross(self, state: Array | None, summary: Array) -> Array:
        return np.array(self.plan.cross(_listed(state), summary.tolist()))

    def gaps(self, chunk: Any, first_frame: int) -> Array:
        first = _gaps.first_gaps(np.asarray(chunk), self.axis)
        return first + np.where(first == _gaps.NONE, 0, first_frame)

    def filter(
        self,
        chunk: Any,
        before: Edges | None,
        after: Edges | None,
        forward: Array | None,
        backward: Array | None,
        gaps: Array | None,
        first_frame: int,
        kept: int,
    ) -> Array:
        piece = self.piece(chunk, before, after)
        rows = np.empty_like(piece[0], self.recipe.real, shape=(self.channels, kept))
        met_gaps = self.plan.filter(*piece, rows, first_frame, _listed(forward), _listed(backward))
        if met_gaps and self.nan_policy == "raise":
            _gaps.require_none(np.asarray(chunk), self.axis, first_frame)
        if self.dtype.kind == "c":
            rows = rows[::2] + 1j * rows[1::2]
        others = chunk.shape[: self.axis] + chunk.shape[self.axis + 1 :]
        y = np.moveaxis(rows.astype(self.dtype, copy=False).reshape(*others, kept), -1, self.axis)
        if gaps is not None:
            _gaps.spread(y, self.axis, gaps, self.recipe.zero_phase, self.recipe.decimate, first_frame)
        return y


def _listed(state: Array | None) -> list[float]:
    return [] if state is None else state.tolist()


def _earliest(gaps: list[Array]) -> Array:
    return np.asarray(functools.reduce(np.minimum, gaps))


def _wait(*results: object) -> None:
    pass


def _at_least(sizes: tuple[int, ...], least: int) -> tuple[int, ...]:
    """Joins each chunk that is too short to the next, or the last to the one before."""
    joined = [0]
    for size in sizes:
        if joined[-1] >= least:
            joined.append(0)
        joined[-1] += size
    if len(joined) > 1 and joined[-1] < least:
        joined[-2:] = [sum(joined[-2:])]
    return tuple(joined)


class Builder:
    """The graph, a layer for each step. A column is the chunks of some channels, along all of time."""

    def __init__(self, name: str, x: da.Array, axis: int, columns: dict[tuple[int, ...], Tasks]) -> None:
        self.name, self.source, self.axis, self.columns = name, x, axis, columns
        self.x = x
        self.graph: Any = x.dask
        self.sizes = x.chunks[axis]
        self.starts = [0, *itertools.accumulate(self.sizes)]

    def key(self, layer: str, column: tuple[int, ...], k: int) -> Key:
        return (layer, *column[: self.axis], k, *column[self.axis :])

    def add(self, step: str, chunks: range, task: Any) -> None:
        """task(tasks, find, k), where find(step, k) is a key in the same column, or None if there is none."""
        layers = dict(self.graph.layers)
        used = set()

        def find(column: tuple[int, ...], step: str, k: int) -> Key | None:
            layer = self.x.name if step == "chunk" else f"{step}-{self.name}"
            if step != "chunk" and self.key(layer, column, k) not in layers.get(layer, ()):
                return None
            used.add(layer)
            return self.key(layer, column, k)

        name = f"{step}-{self.name}"
        layer = layers[name] = {}
        for column, tasks in self.columns.items():
            for k in chunks:
                layer[self.key(name, column, k)] = task(tasks, functools.partial(find, column), k)
        if layer:
            self.graph = HighLevelGraph(layers, {**self.graph.dependencies, name: used - {name}})

    def read_again_after(self, *steps: str) -> None:
        names = [name for name in (f"{step}-{self.name}" for step in steps) if name in self.graph.layers]
        if not names:
            return
        barrier = f"after-{steps[0]}-{self.name}"
        waits = {barrier: (_wait, [key for name in names for key in self.graph.layers[name]])}
        graph = HighLevelGraph({**self.graph.layers, barrier: waits}, {**self.graph.dependencies, barrier: set(names)})
        self.x = bind(self.source, Delayed(barrier, graph), seed=barrier)
        self.graph = HighLevelGraph.merge(graph, self.x.dask)


def _fitted(x: da.Array, axis: int, recipe: Recipe) -> da.Array:
    """With no chunk empty, too short to lend its neighbour a margin, or of too many channels."""
    chunks = [_at_least(sizes, recipe.padding_frames + 1 if k == axis else 1) for k, sizes in enumerate(x.chunks)]
    x = x.rechunk(tuple(chunks))
    while math.prod(widths := resized(x.chunksize, axis, 1)) > _core.max_channels // 2:
        x = x.rechunk({widths.index(max(widths)): max(widths) // 2})
    return x


def filtered(function: str, recipe: Recipe, x: da.Array, axis: int, dtype: DType, nan_policy: str) -> da.Array:
    x = _fitted(x, axis, recipe)
    across = x.chunks[:axis] + x.chunks[axis + 1 :]
    columns = {}
    for column in np.ndindex(*map(len, across)):
        channels = math.prod(sizes[k] for sizes, k in zip(across, column, strict=True))
        columns[column] = Tasks(recipe, channels * (2 if dtype.kind == "c" else 1), axis, dtype, nan_policy)
    ringing = max(tasks.plan.ringing_frames() for tasks in columns.values())
    build = Builder(tokenize(x, tuple(recipe), axis, dtype, nan_policy), x, axis, columns)
    count = len(build.sizes)
    is_long = [size >= ringing for size in build.sizes]
    is_local = all(is_long[1:-1])
    spreads = nan_policy == "propagate" and x.dtype.kind in "fc"

    def piece(find: Any, k: int) -> tuple[Key | None, ...]:
        return find("chunk", k), find("edges", k - 1), find("edges", k + 1)

    def crossing(states: str, summaries: str, side: int) -> Any:
        """From the neighbour on that side. Nothing of a state survives a long chunk."""
        return lambda t, find, k: (
            t.cross,
            None if is_long[k + side] else find(states, k + side),
            find(summaries, k + side),
        )

    build.add("edges", range(count), lambda t, find, k: (t.edges, find("chunk", k)))
    build.add("summary", range(count - 1), lambda t, find, k: (t.forward, *piece(find, k)))
    build.add("forward", range(1, count), crossing("forward", "summary", -1))
    if spreads:
        build.add("gaps", range(count), lambda t, find, k: (t.gaps, find("chunk", k), build.starts[k]))
        build.add("spoilt", range(1), lambda t, find, _: (_earliest, [find("gaps", k) for k in range(count)]))
    if recipe.zero_phase:
        if not is_local:
            build.read_again_after("forward")
        build.add("return", range(1, count), lambda t, find, k: (t.backward, *piece(find, k), find("forward", k)))
        build.add("backward", range(count - 2, -1, -1), crossing("backward", "return", 1))
    if count > 1 and (spreads or not is_local):
        build.read_again_after("backward", "forward", "spoilt")

    kept = np.diff([-(-start // recipe.decimate) for start in build.starts]).tolist()

    def last_step(t: Tasks, find: Any, k: int) -> tuple[Any, ...]:
        states = find("forward", k), find("backward", k), find("spoilt", 0)
        return (t.filter, *piece(find, k), *states, build.starts[k], kept[k])

    build.add(function, range(count), last_step)
    chunks = (*x.chunks[:axis], tuple(kept), *x.chunks[axis + 1 :])
    return da.Array(build.graph, f"{function}-{build.name}", chunks, meta=np.empty((0,) * x.ndim, dtype))
