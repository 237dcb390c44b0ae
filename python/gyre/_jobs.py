"""Reads the arguments of SciPy's functions."""

import functools
import operator
from dataclasses import dataclass
from typing import Any

import numpy as np

from . import _core
from ._arrays import FLOAT64, Array, DType

_PADDINGS = {padding.name: padding for padding in _core.Padding}


class Unsupported(Exception):
    """The call is left to SciPy, which has a result for it or an error of its own."""


@dataclass(slots=True)
class Job:
    """A filter, and what to do with it. `a` is None if `b` holds second-order sections."""

    b: Array
    a: Array | None
    # What the coefficients add to the type of the result. If None, it is the samples' own, or float64.
    dtype: DType | None
    zero_phase: bool = False
    padding: _core.Padding = _core.Padding.odd
    padding_frames: int = 0
    decimate: int = 1

    @property
    def is_fir(self) -> bool:
        return self.a is not None and len(self.a) == 1

    @property
    def state_size(self) -> int:
        return 2 * len(self.b) if self.a is None else max(len(self.a), len(self.b)) - 1

    def direct_form(self) -> _core.DirectForm:
        try:
            form = _core.DirectForm.from_sos(self.b) if self.a is None else _core.DirectForm.from_ba(self.b, self.a)
        except _core.Error as error:
            raise Unsupported(error) from None
        if self.zero_phase and not form.settles():
            raise Unsupported("the filter has a pole at z = 1, so zero phase has no steady state to start from")
        return form


def whole_number(name: str, value: Any) -> int:
    try:
        return operator.index(value)
    except TypeError:
        raise Unsupported(f"{name} is {value!r}, which is not an integer") from None


def _doubles(coefficients: Array) -> Array:
    if coefficients.dtype.kind == "c" and not coefficients.imag.any():
        coefficients = coefficients.real
    if coefficients.dtype.kind not in "fiub":
        raise Unsupported(f"the coefficients are {coefficients.dtype}, and not real numbers")
    doubles = np.ascontiguousarray(coefficients, FLOAT64)
    return doubles if doubles.flags.aligned else doubles.copy()


def from_sos(sos: Any) -> Job:
    given = np.asarray(sos)
    if given.ndim not in (1, 2) or given.shape[-1] != 6:
        raise Unsupported(f"sos has the shape {given.shape}, and not six numbers for each section")
    rows = _doubles(given).reshape(-1, 6)
    if rows[:, 3].tolist().count(1) != len(rows):
        raise Unsupported("a section's a0 is not 1")
    return Job(rows, None, given.dtype)


def from_ba(b: Any, a: Any) -> Job:
    b, a = np.asarray(b), np.asarray(a)
    if b.ndim > 1 or a.ndim > 1:
        raise Unsupported(f"b and a have the shapes {b.shape} and {a.shape}, but must be lists")
    return Job(_doubles(b), _doubles(a), b.dtype if b.dtype is a.dtype else np.promote_types(b.dtype, a.dtype))


def _both_ways(job: Job, padtype: Any = "odd", padlen: Any = None) -> Job:
    job.zero_phase = True
    if job.dtype is not None and job.dtype.kind in "iub":
        job.dtype = FLOAT64
    if padtype is None:
        return job
    if not isinstance(padtype, str) or padtype not in _PADDINGS:
        raise Unsupported(f"padtype is {padtype!r}; give 'odd', 'even', 'constant' or None")
    job.padding = _PADDINGS[padtype]
    if padlen is not None:
        job.padding_frames = max(whole_number("padlen", padlen), 0)
    else:
        unused = 0 if job.a is not None else min(job.b[:, k].tolist().count(0) for k in (2, 5))
        job.padding_frames = 3 * (job.state_size + 1 - unused)
    return job


def from_sos_both_ways(sos: Any, padtype: Any, padlen: Any) -> Job:
    return _both_ways(from_sos(sos), padtype, padlen)


def from_ba_both_ways(b: Any, a: Any, padtype: Any, padlen: Any, method: Any, irlen: Any) -> Job:
    if method != "pad":
        raise Unsupported(f"the method is {method!r}")
    return _both_ways(from_ba(b, a), padtype, padlen)


@functools.lru_cache(maxsize=64)
def _anti_aliasing(order: int, factor: int) -> Array:
    return np.array(_core.chebyshev1_lowpass(order, 0.05, 0.8 / factor).sos())


def for_decimation(q: Any, n: Any, ftype: Any, zero_phase: Any) -> Job:
    factor, order = whole_number("q", q), 8 if n is None else whole_number("n", n)
    if not isinstance(ftype, str) or ftype != "iir":
        raise Unsupported("ftype is not 'iir'")
    if factor < 1 or not 0 < order <= 256:
        raise Unsupported(f"q is {factor} and n is {order}; give at least 1, and 1 to 256")
    try:
        job = Job(_anti_aliasing(order, factor), None, None, decimate=factor)
    except _core.Error as error:
        raise Unsupported(error) from None
    return _both_ways(job) if zero_phase else job
