"""The keywords that gyre adds to SciPy's."""

import operator
import os
from typing import Any, NamedTuple

import numpy as np

from ._arrays import FLOAT64, Array, DType
from ._jobs import Job, Unsupported


class Options(NamedTuple):
    dtype: DType | None = None
    out: Array | None = None
    threads: int = 1
    min_snr_db: float | None = None
    nan_policy: str = "propagate"

    @property
    def needs_plan(self) -> bool:
        return self.min_snr_db is not None or self.nan_policy == "omit"

    def result_type(self, job: Job, samples: DType, zi: Array | None) -> DType:
        """SciPy's, unless `dtype` says otherwise."""
        if samples.kind not in "fciub" or (zi is not None and zi.dtype.kind not in "fciub"):
            raise Unsupported("the samples or zi are not plain numbers")
        if job.dtype is None:
            found = samples.newbyteorder("=") if samples.char in "fdgFDG" else FLOAT64
        else:
            found = np.promote_types(job.dtype, samples)
        if zi is not None:
            found = np.promote_types(found, zi.dtype)
        if self.dtype is not None:
            return self.chosen_type(found)
        if found.char not in "fdFD":
            raise Unsupported(f"the result would be {found}")
        return found

    def chosen_type(self, found: DType) -> DType:
        """`dtype` gives the precision. Complex samples stay complex."""
        if self.dtype is None:
            return found
        return np.promote_types(self.dtype, np.complex64) if found.kind == "c" else self.dtype

    def check_out(self, shape: tuple[int, ...], dtype: DType) -> None:
        if self.out is not None and (self.out.shape, self.out.dtype) != (shape, dtype):
            raise ValueError(f"out is {self.out.dtype} of shape {self.out.shape}; it must be {dtype} of shape {shape}")


USUAL = Options()


def checked_options(dtype: Any, out: Any, workers: Any, min_snr_db: Any, nan_policy: Any) -> Options:
    if dtype is None and out is None and workers is None and min_snr_db is None and nan_policy == "propagate":
        return USUAL
    if nan_policy not in ("propagate", "omit", "raise"):
        raise ValueError(f"nan_policy is {nan_policy!r}; give 'propagate', 'omit' or 'raise'")
    if out is not None:
        if not isinstance(out, np.ndarray):
            raise TypeError(f"out is a {type(out).__name__}; give a NumPy array")
        if not (out.flags.writeable and out.flags.aligned):
            raise ValueError("out is read-only or not aligned; give it memory of its own")
        dtype = out.dtype if dtype is None else dtype
    if dtype is not None:
        dtype = np.dtype(dtype)
        if dtype.char not in "fdFD" or not dtype.isnative:
            raise TypeError(f"the result cannot be {dtype}; give float32, float64, complex64 or complex128")
    threads = 1 if workers is None else operator.index(workers)
    if threads < 0:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
        threads += cores + 1
    if threads < 1:
        raise ValueError(f"workers is {workers}; give at least 1, or -1 for one for each core")
    return Options(dtype, out, threads, None if min_snr_db is None else float(min_snr_db), nan_policy)
