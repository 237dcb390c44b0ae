"""Runs a job on a NumPy array."""

from typing import Any

import numpy as np

from . import _arrays, _by_plan, _core, _gaps, _plans
from ._arrays import FLOAT32, FLOAT64, Array, DType, as_real, kept_frames, resized
from ._jobs import Job, Unsupported, whole_number
from ._options import Options

# Below either, setting up a plan's tables and states takes longer than it saves.
_LEAST_PLANNED_SAMPLES = 1 << 15
_LEAST_PLANNED_FRAMES = 512
# Longer polynomials are slow to factor, and are mostly combs and FIRs, which lose nothing in direct form.
_MOST_FACTORED_ORDER = 32


def _checked_axis(job: Job, shape: tuple[int, ...], axis: Any) -> int:
    index = whole_number("axis", axis)
    if not -len(shape) <= index < len(shape):
        raise Unsupported(f"axis is {index}, but x has {len(shape)} dimensions")
    if job.zero_phase and shape[index] <= job.padding_frames:
        raise Unsupported(f"x has {shape[index]} samples along the axis, but must have more than {job.padding_frames}")
    return index % len(shape)


def _check_zi(job: Job, zi: Array, shape: tuple[int, ...], axis: int) -> None:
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


def checked(job: Job, x: Any, axis: Any, zi: Array | None, options: Options) -> tuple[int, DType, _core.DirectForm]:
    """The axis from 0, the result's type, and the filter; unless the call is Unsupported. `x` may be lazy."""
    axis = _checked_axis(job, x.shape, axis)
    dtype = options.result_type(job, x.dtype, zi)
    form = job.direct_form()
    if zi is not None:
        _check_zi(job, zi, x.shape, axis)
    return axis, dtype, form


def run(job: Job, x: Array, axis: Any, zi: Array | None, options: Options) -> Any:
    axis, dtype, form = checked(job, x, axis, zi, options)
    if options.nan_policy == "raise":
        _gaps.require_none(x, axis)
    shape = x.shape if job.decimate == 1 else resized(x.shape, axis, kept_frames(x.shape[axis], job.decimate))
    if options.out is None:
        result = y = np.empty_like(x, dtype, shape=shape)
    else:
        options.check_out(shape, dtype)
        result, y = options.out, np.asarray(options.out)
        x = _arrays.clear_of(x, y, may_be_same=job.decimate == 1)
    if x.dtype.kind == "c" and _gaps.has_any(x, axis):
        if job.decimate == 1:
            y[...] = x
            x = _gaps.put_in_both_parts(y, axis)
        elif options.nan_policy == "omit" or _is_short(x, axis):
            x = _gaps.put_in_both_parts(x.copy("K"), axis)
    if zi is not None:
        return result, _from_state(job, form, x, y, axis, zi)
    if x.size == 0:
        return result
    if dtype.kind == "c" and x.dtype.kind != "c":
        y.imag, y = 0, y.real
    if recipe := _recipe_if_worth_it(job, x, y, axis, options):
        _by_plan.run(job, recipe, x, y, axis, options.nan_policy)
    elif job.decimate == 1:
        _directly(job, form, x, y, axis, None)
    else:
        for source, target in _arrays.channel_groups(axis, x, y):
            every = np.empty_like(source, y.dtype)
            _directly(job, form, source, every, 1, None)
            target[...] = every[:, :: job.decimate]
    return result


def plain_lfilter(b: Array, a: Array, x: Any, axis: Any, zi: Any) -> Any:
    """A block of one channel, all in float64; or else None. SciPy is done with that before run() has begun."""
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


def _is_short(x: Array, axis: int) -> bool:
    return bool(x.size < _LEAST_PLANNED_SAMPLES or x.shape[axis] < _LEAST_PLANNED_FRAMES)


def _recipe_if_worth_it(job: Job, x: Array, y: Array, axis: int, options: Options) -> _plans.Recipe | None:
    if not options.needs_plan:
        if _is_short(x, axis):
            return None
        if job.is_fir or (job.a is not None and job.state_size > _MOST_FACTORED_ORDER):
            return None
    recipe = _plans.recipe_for(job, x.dtype if x.flags.aligned else y.dtype, y.dtype, options)
    try:
        _by_plan.prepare(job, recipe, x, y, axis)
    except _core.Error:
        if options.needs_plan:
            raise
        return None
    return recipe


def _directly(job: Job, form: _core.DirectForm, x: Array, y: Array, axis: int, state: Array | None) -> None:
    if y.dtype.kind == "c" or not ((x.dtype == FLOAT64 or x.dtype == FLOAT32) and x.flags.aligned):
        y[...] = x
        x = y = as_real(y)
        state = None if state is None else as_real(state)
    if x.ndim > 2 or x.size > _arrays.MOST_CHANNELS * x.shape[axis]:
        for part in _arrays.channel_groups(axis, *((x, y) if state is None else (x, y, state))):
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
