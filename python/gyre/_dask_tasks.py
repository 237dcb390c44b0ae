"""What Dask's workers do with a chunk."""

import functools
from dataclasses import dataclass
from typing import Any

import numpy as np

from . import _core, _gaps
from ._arrays import Array, DType, along, as_real
from ._plans import Recipe

Edges = tuple[Array, Array]


@dataclass(frozen=True)
class Tasks:
    """What workers do with the chunks of some channels. States and summaries travel as arrays."""

    recipe: Recipe
    channels: int
    axis: int
    dtype: DType
    omits_gaps: bool

    @property
    def plan(self) -> "_core.PiecesOfEither":
        return self.recipe.plan(self.channels)

    def rows(self, chunk: Any) -> Array:
        """Channels by frames."""
        x = np.asarray(chunk)
        if x.dtype.kind == "c" and _gaps.has_any(x, self.axis):
            x = _gaps.put_in_both_parts(x.copy(), self.axis)
        if self.dtype.kind == "c" and x.dtype.kind != "c":
            x = x.astype(self.dtype)
        x = np.require(as_real(x).astype(self.recipe.source, casting="same_kind", copy=False), requirements="A")
        return np.moveaxis(x, self.axis, -1).reshape(self.channels, x.shape[self.axis])

    def piece(self, chunk: Any, before: Edges | None, after: Edges | None) -> tuple[Array, Array, Array, int]:
        x = self.rows(chunk)
        # An array from another worker need not be aligned.
        lead = x[:, :0] if before is None else before[1].copy()
        return x, lead, x[:, :0] if after is None else after[0].copy(), 1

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

    def gaps(self, chunk: Any, first_frame: int) -> tuple[Array, Edges]:
        x = np.asarray(chunk)
        # What is too large for the precision becomes a gap too.
        if as_real(x).itemsize > self.recipe.source.itemsize:
            x = x.astype(self.dtype)
        first = _gaps.first_gaps(x, self.axis)
        return first + np.where(first == _gaps.NONE, 0, first_frame), self.edges(chunk)

    def require_same(self, chunk: Any, edges: Edges) -> None:
        if not all(map(_are_alike, edges, self.edges(chunk))):
            raise ValueError("a chunk of x was computed twice, with different results; persist or store x first")

    def copy(self, chunk: Any, own_gaps: tuple[Array, Edges] | None, gate: object) -> Any:
        """`gate` only makes it wait."""
        if own_gaps is not None:
            self.require_same(chunk, own_gaps[1])
        return chunk

    def has_overflowed(self, piece: tuple[Array, Array, Array, int], output: Array, *rest: Any) -> bool:
        """Whether the library would meet something in the channels that have no gap. `rest` is filter()'s own."""
        is_whole = np.all([np.isfinite(part).all(axis=1, keepdims=True) for part in piece[:3]], axis=0)
        if not is_whole.any():
            return False
        x, before, after = (np.where(is_whole, part, 0) for part in piece[:3])
        return self.plan.filter(x, before, after, 1, np.empty_like(output), *rest)

    def filter(
        self,
        chunk: Any,
        before: Edges | None,
        after: Edges | None,
        forward: Array | None,
        backward: Array | None,
        gaps: Array | None,
        edges: Edges | None,
        first_frame: int,
        kept: int,
    ) -> Array:
        if edges is not None:
            self.require_same(chunk, edges)
        piece = self.piece(chunk, before, after)
        rows = np.empty_like(piece[0], self.recipe.real, shape=(self.channels, kept))
        rest = first_frame, _listed(forward), _listed(backward)
        met_gaps = self.plan.filter(*piece, rows, *rest)
        if met_gaps and not self.omits_gaps and (gaps is None or self.has_overflowed(piece, rows, *rest)):
            # Other chunks cannot know of it, and would go on from rest.
            raise OverflowError(f"the filter overflowed {self.recipe.real}; turn fill values into NaN first")
        if self.dtype.kind == "c":
            rows = rows[::2] + 1j * rows[1::2]
        others = chunk.shape[: self.axis] + chunk.shape[self.axis + 1 :]
        y = np.moveaxis(rows.astype(self.dtype, copy=False).reshape(*others, kept), -1, self.axis)
        if gaps is not None:
            _gaps.spread(y, self.axis, gaps, self.recipe.zero_phase, self.recipe.decimate, first_frame)
        return y


def _listed(state: Array | None) -> list[float]:
    return [] if state is None else state.tolist()


def earliest(gaps: list[tuple[Array, Edges]]) -> Array:
    return np.asarray(functools.reduce(np.minimum, (first for first, _ in gaps)))


def _are_alike(first: Array, second: Array) -> bool:
    """But for rounding."""
    peak = np.abs(first[np.isfinite(first)].astype(float)).max(initial=0)
    return np.allclose(first, second, rtol=0, atol=(1e-4 if first.itemsize == 4 else 1e-9) * peak, equal_nan=True)
