"""Runs a job on a NumPy array."""

from typing import Any

import numpy as np

from . import _arrays, _core, _gaps, _plans
from ._arrays import FLOAT32, FLOAT64, Array, DType, along, as_real, resized
from ._jobs import Job, Unsupported, whole_number
from ._options import Options

# Below either, setting up a plan's tables and states takes longer than it saves.
_LEAST_PLANNED_SAMPLES = 1 << 15
_LEAST_PLANNED_FRAMES = 512
# Longer polynomials are slow to factor, and are mostly combs and FIRs, which lose nothing in direct form.
_MOST_FACTORED_ORDER = 32
_CONVERTED_BYTES = 16 << 20


def checked_axis(job: Job, shape: tuple[int, ...], axis: Any) -> int:
    index = whole_number("axis", axis)
    if not -len(shape) <= index < len(shape):
        raise Unsupported(f"axis is {index}, but x has {len(shape)} dimensions")
    if job.zero_phase and shape[index] <= job.padding_frames:
        raise Unsupported(f"x has {shape[index]} samples along the axis, but must have more than {job.padding_frames}")
    return index % len(shape)


def check_zi(job: Job, zi: Array, shape: tuple[int, ...], axis: int) -> None:
    if job.a is None:
        wanted = (len(job.b), *resized(shape, axis, 2))
        fits = zi.shape == wanted
    else:
        wanted = resized(shape, axis, job.state_size)
        fits = zi.shape == wanted or (
            zi.ndim == len(wanted)
            and all(size == wanted[k] or (size == 1 and k != axis) for k, size in enumerate(zi.shape))
        )
    if not fits:
        raise Unsupported(f"zi has the shape {zi.shape}, but must have {wanted}")


def run(job: Job, x: Array, axis: Any, zi: Array | None, options: Options) -> Any:
    axis = checked_axis(job, x.shape, axis)
    dtype = options.result_type(job, x.dtype, zi)
    form = job.direct_form()
    if zi is not None:
        check_zi(job, zi, x.shape, axis)
    if options.nan_policy == "raise":
        _gaps.require_none(x, axis)
    y = options.out
    shape = x.shape if job.decimate == 1 else resized(x.shape, axis, -(-x.shape[axis] // job.decimate))
    if y is None:
        y = np.empty_like(x, dtype, shape=shape)
    else:
        options.check_out(shape, dtype)
        x = _arrays.clear_of(x, y)
    if zi is not None:
        return y, _from_state(job, form, x, y, axis, zi)
    if x.size == 0:
        return y
    if options.needs_plan or (x.size >= _LEAST_PLANNED_SAMPLES and _suits_a_plan(job, x, dtype, axis, options)):
        _by_plan(job, x, y, axis, options)
    elif job.decimate == 1:
        _directly(job, form, x, y, axis, None)
    else:
        every = np.empty_like(x, dtype)
        _directly(job, form, x, every, axis, None)
        y[...] = every[along(axis, slice(None, None, job.decimate))]
    return y


def plain_lfilter(b: Array, a: Array, x: Any, axis: Any, zi: Any) -> Any:
    """A block of one channel, all in float64; or else None. SciPy takes less time over that than run() does to begin."""
    if not (type(x) is np.ndarray and x.dtype is b.dtype is a.dtype is FLOAT64 and x.ndim == b.ndim == a.ndim == 1):
        return None
    if type(axis) is not int or not -1 <= axis <= 0 or (zi is None and len(x) >= _LEAST_PLANNED_SAMPLES):
        return None
    if zi is not None and not (type(zi) is np.ndarray and zi.dtype is FLOAT64 and zi.ndim == 1):
        return None
    y, zf = np.empty(len(x)), None if zi is None else zi.copy()
    try:
        _core.DirectForm.from_ba(b, a).process(x, y, 0, zf)
    except (TypeError, _core.Error):
        return None
    return y if zi is None else (y, zf)


def _suits_a_plan(job: Job, x: Array, dtype: DType, axis: int, options: Options) -> bool:
    if x.shape[axis] < _LEAST_PLANNED_FRAMES or job.is_fir:
        return False
    if job.a is not None and job.state_size > _MOST_FACTORED_ORDER:
        return False
    try:
        channels = min(x.size // x.shape[axis], _arrays.MOST_CHANNELS)
        _plans.recipe_for(job, x.dtype, dtype, options).plan(channels)
    except _core.Error:
        return False
    return True


def _directly(job: Job, form: _core.DirectForm, x: Array, y: Array, axis: int, state: Array | None) -> None:
    if y.dtype.kind == "c" or not ((x.dtype == FLOAT64 or x.dtype == FLOAT32) and x.flags.aligned):
        y[...] = x
        x = y = as_real(y)
        state = None if state is None else as_real(state)
    if x.ndim > 2 or x.size > _arrays.MOST_CHANNELS * x.shape[axis]:
        for part in _arrays.turns(axis, *((x, y) if state is None else (x, y, state))):
            _directly(job, form, part[0], part[1], 1, None if state is None else part[2])
    elif job.zero_phase:
        form.zero_phase(x, y, axis, job.padding, job.padding_frames)
    else:
        form.process(x, y, axis, state)


def _from_state(job: Job, form: _core.DirectForm, x: Array, y: Array, axis: int, zi: Array) -> Array:
    """Returns the final state. The library has each channel's along the axis, section after section."""
    wide = np.complex128 if y.dtype.kind == "c" else FLOAT64
    shape = resized(x.shape, axis, job.state_size)
    if job.a is None:
        order = (*range(1, axis + 1), 0, *range(axis + 1, zi.ndim))
        by_section = zi.transpose(order).astype(wide, order="C")
        state = by_section.reshape(shape)
        zf = by_section.transpose(axis, *range(axis), *range(axis + 1, zi.ndim))
    else:
        zf = state = np.empty(shape, wide)
        state[...] = zi
    if x.size > 0:
        _directly(job, form, x, y, axis, state)
    return zf.astype(y.dtype, copy=False)


def _by_plan(job: Job, x: Array, y: Array, axis: int, options: Options) -> None:
    recipe = _plans.recipe_for(job, x.dtype, y.dtype, options)
    # A refusal must come before `out` is touched, which may be the input.
    recipe.plan(min(x.size // x.shape[axis], _arrays.MOST_CHANNELS))
    given = x
    if y.dtype.kind == "c" and x.dtype.kind != "c":
        x = x.astype(y.dtype)
    can_walk = as_real(x).dtype == recipe.source and x.flags.aligned
    if not can_walk and job.decimate == 1:
        y[...] = x
        x, can_walk = y, True
        recipe = _plans.recipe_for(job, y.dtype, y.dtype, options)
    met_gaps = False
    for source, target in _arrays.turns(axis, as_real(x), as_real(y)):
        if can_walk and recipe.decimate == job.decimate:
            met_gaps |= _plans.whole(source, target, recipe.plan(len(source)))
        else:
            met_gaps |= _through_copies(recipe, job.decimate, source, target)
    if met_gaps and options.nan_policy != "omit":
        first = _gaps.first_gaps(y if job.decimate == 1 else given, axis)
        _gaps.spread(y, axis, first, job.zero_phase, job.decimate)


def _through_copies(recipe: _plans.Recipe, decimate: int, x: Array, y: Array) -> bool:
    """For a decimated output, in which there is no room to convert the input: a few channels at a time."""
    met_gaps = False
    step = max(_CONVERTED_BYTES // (8 * x.shape[1]), 1)
    for first in range(0, len(x), step):
        source, target = x[first : first + step].astype(recipe.source), y[first : first + step]
        every = target if recipe.decimate == decimate else np.empty_like(source, recipe.real)
        met_gaps |= _plans.whole(source, every, recipe.plan(len(source)))
        if every is not target:
            target[...] = every[:, ::decimate]
    return met_gaps
