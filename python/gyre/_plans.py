"""Planned filters, and their cache."""

import functools
from typing import NamedTuple

import numpy as np

from . import _core
from ._arrays import FLOAT32, INT16, DType
from ._jobs import Job
from ._options import Options

# A float64 result should pass for SciPy's. With the last target, the library still aims for 190 dB.
_FLOAT_TARGETS_DB = (110.0,)
_DOUBLE_TARGETS_DB = (240.0, 225.0, 210.0, 110.0)
_BUFFER_BYTES = 32 << 20


class Recipe(NamedTuple):
    """All that a plan depends on, but for the number of channels. It can be hashed, and sent to other processes."""

    b: bytes
    a: bytes | None
    zero_phase: bool
    padding: str
    padding_frames: int
    decimate: int
    source: DType  # The samples as the library gets them.
    real: DType
    min_snr_db: float | None
    threads: int

    def plan(self, channels: int) -> "_core.PiecesOfEither":
        """Raises Error if the library cannot run the filter at the accuracy."""
        planned = _planned(self, channels)
        if isinstance(planned, str):
            raise _core.Error(planned)
        return planned


def recipe_for(job: Job, x: DType, dtype: DType, options: Options) -> Recipe:
    real = np.dtype(dtype.char.lower())
    source = real
    if x.isnative and x.char in "hfF":
        source = INT16 if x.char == "h" else FLOAT32
    return Recipe(
        job.b.tobytes(),
        None if job.a is None else job.a.tobytes(),
        job.zero_phase,
        job.padding.name,
        job.padding_frames,
        job.decimate if job.decimate <= _core.max_rate_factor else 1,
        source,
        real,
        options.min_snr_db,
        options.threads,
    )


@functools.lru_cache(maxsize=64)
def _design(b: bytes, a: bytes | None) -> _core.Design:
    if a is None:
        return _core.Design.from_sos(np.frombuffer(b))
    return _core.Design.from_ba(np.frombuffer(b).tolist(), np.frombuffer(a).tolist())


def _make(recipe: Recipe, channels: int, min_snr_db: float) -> "_core.PiecesOfEither":
    design = _design(recipe.b, recipe.a)
    if recipe.source == INT16:
        # To the library, 32768 stands for 1.
        design *= _core.Design.from_sos(np.array([32768 ** (0.5 if recipe.zero_phase else 1), 0, 0, 1.0, 0, 0]))
    return (_core.Pieces32 if recipe.real == FLOAT32 else _core.Pieces64)(
        design,
        channels,
        min_snr_db,
        recipe.zero_phase,
        _core.Padding[recipe.padding],
        recipe.padding_frames,
        recipe.decimate,
        recipe.threads,
        _BUFFER_BYTES,
    )


@functools.lru_cache(maxsize=128)
def _planned(recipe: Recipe, channels: int) -> "_core.PiecesOfEither | str":
    """The plan, or why there is none: a refusal takes as long to find."""
    targets = _FLOAT_TARGETS_DB if recipe.real == FLOAT32 else _DOUBLE_TARGETS_DB
    for target in targets if recipe.min_snr_db is None else [recipe.min_snr_db]:
        try:
            return _make(recipe, channels, target)
        except _core.Error as error:
            refusal = str(error)
    return refusal
