"""Runs a planned filter on a NumPy array."""

import numpy as np

from . import _gaps
from ._arrays import Array, as_real, channel_groups, kept_frames
from ._jobs import Job
from ._plans import Recipe

_CONVERTED_SAMPLES = 1 << 20


def _can_walk(recipe: Recipe, x: Array) -> bool:
    return as_real(x).dtype == recipe.source and x.flags.aligned


def prepare(job: Job, recipe: Recipe, x: Array, y: Array, axis: int) -> None:
    """Makes the plans that run() needs, so that a refusal comes before `y`, which may be the input, is touched."""
    source = x if _can_walk(recipe, x) or job.decimate > 1 else y
    for group, _ in channel_groups(axis, as_real(source), as_real(y)):
        recipe.plan(len(group))


def run(job: Job, recipe: Recipe, x: Array, y: Array, axis: int, nan_policy: str) -> None:
    can_walk = _can_walk(recipe, x)
    if not can_walk and job.decimate == 1:
        y[...] = x
        x, can_walk = y, True
    met_gaps = False
    for source, target in channel_groups(axis, as_real(x), as_real(y)):
        if can_walk and recipe.decimate == job.decimate:
            nothing = source[:, :0]
            met_gaps |= recipe.plan(len(source)).filter(source, nothing, nothing, 1, target, 0, [], [])
        else:
            met_gaps |= _in_converted_pieces(recipe, job.decimate, source, target)
    if not met_gaps or nan_policy == "omit":
        return
    # Only the output shows an overflow, and only the input a gap in a frame that was dropped.
    first = _gaps.first_gaps(y, axis)
    if job.decimate > 1:
        first = np.minimum(first * np.where(first == _gaps.NONE, 1, job.decimate), _gaps.first_gaps(x, axis))
    _gaps.spread(y, axis, first, job.zero_phase, job.decimate)


def _in_converted_pieces(recipe: Recipe, decimate: int, x: Array, y: Array) -> bool:
    """For a decimated output, in which there is no room to convert the input. Returns whether it met a gap."""
    plan = recipe.plan(len(x))
    margin = plan.margin_frames()
    kept = kept_frames(max(_CONVERTED_SAMPLES // len(x), margin), decimate)
    length = kept * decimate
    starts = range(0, x.shape[1], length)

    def piece(start: int) -> tuple[Array, Array, Array, int]:
        lead = min(start, margin)
        part = x[:, start - lead : start + length + margin].astype(recipe.source)
        return part[:, lead : lead + length], part[:, :lead], part[:, lead + length :], 1

    forwards: list[list[float]] = [[]]
    for start in starts[:-1]:
        forwards.append(plan.cross(forwards[-1], plan.summarize_forward(*piece(start))))
    met_gaps = False
    backward: list[float] = []
    for start, forward in zip(reversed(starts), reversed(forwards), strict=True):
        own, target = piece(start), y[:, start // decimate :][:, :kept]
        every = target if recipe.decimate == decimate else np.empty_like(own[0], recipe.real)
        met_gaps |= plan.filter(*own, every, start, forward, backward)
        if every is not target:
            target[...] = every[:, ::decimate]
        if recipe.zero_phase and start > 0:
            backward = plan.cross(backward, plan.summarize_backward(*own, forward))
    return met_gaps
