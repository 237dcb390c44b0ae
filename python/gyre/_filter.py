"""A filter that keeps its state, for live streams."""

import operator
import threading
from typing import SupportsIndex

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from . import _core
from ._arrays import FLOAT32, FLOAT64, Array, DType, clear_of
from ._coefficients import design_of
from ._options import checked_options


class Filter:
    """Filters a stream a block at a time. The blocks' sizes change only the rounding.

    Parameters
    ----------
    sos : array_like
        Second-order sections, of shape ``(n_sections, 6)``; or ``(channels, n_sections, 6)`` for a filter for each
        channel.
    channels : int, optional
    dtype : {float64, float32}, optional
        Of the output. The coefficients stay in double.
    min_snr_db : float, optional
        The least signal-to-noise ratio, up to 140 for float32. In float64 the aim is at least 190.

    Raises
    ------
    ValueError
        For an unstable filter, over 256 poles, or a target that cannot be met.

    Examples
    --------
    >>> import gyre, numpy as np
    >>> smooth = gyre.Filter([[0.5, 0, 0, 1, -0.5, 0]], channels=2, dtype=np.float32)
    >>> [smooth.process(np.ones((1, 2)), axis=0).tolist() for block in range(2)]
    [[[0.5, 0.5]], [[0.75, 0.75]]]
    """

    def __init__(
        self, sos: ArrayLike, channels: int = 1, dtype: DTypeLike = np.float64, *, min_snr_db: float = 110
    ) -> None:
        self._channels, self._dtype = operator.index(channels), np.dtype(dtype)
        if self._dtype not in (FLOAT32, FLOAT64):
            raise TypeError(f"dtype is {self._dtype}; give float32 or float64")
        if not 1 <= self._channels <= _core.max_channels:
            raise ValueError(f"channels is {channels}; give 1 to {_core.max_channels}")
        kind = _core.Filter32 if self._dtype == FLOAT32 else _core.Filter64
        self._filter = kind(self._designs(sos), self._channels, min_snr_db)
        self._lock = threading.Lock()

    @property
    def channels(self) -> int:
        """The number of channels."""
        return self._channels

    @property
    def dtype(self) -> DType:
        """The type of the output."""
        return self._dtype

    @property
    def plan(self) -> _core.Plan:
        """The structure that runs the first channel, and its predicted accuracy."""
        return self._filter.plan()

    @property
    def fault_count(self) -> int:
        """How many times a NaN or an infinity has returned a channel to rest."""
        with self._lock:
            return self._filter.fault_count()

    def process(self, x: ArrayLike, axis: int = -1, *, out: Array | None = None) -> Array:
        """Filter the next block.

        A NaN or an infinity spoils its channel, from at most 15 frames before it to the end of the block. The channel
        then starts from rest.

        Parameters
        ----------
        x : array_like
            Real samples: time along `axis`, and the channels along the other, which one channel may do without.
        axis : int, optional
        out : ndarray, optional
            Takes the output. It may be `x`.

        Returns
        -------
        ndarray
            Of the shape of `x`.
        """
        samples = self._real(x)
        if not (samples.ndim <= 2 and -samples.ndim <= axis < samples.ndim):
            raise ValueError(f"x has the shape {samples.shape} and axis is {axis}; give one or two dimensions")
        axis %= samples.ndim
        found = samples.shape[1 - axis] if samples.ndim == 2 else 1
        if found != self._channels:
            raise ValueError(f"with time along axis {axis}, x has {found} channels; it must have {self._channels}")
        if out is None:
            out = np.empty_like(samples, self._dtype)
        else:
            checked_options(self._dtype, out, None, None, "propagate").check_out(samples.shape, self._dtype)
            samples = clear_of(samples, out)
        if samples.dtype != self._dtype or not samples.flags.aligned:
            out[...] = samples
            samples = out
        with self._lock:
            self._filter.process(samples, out, axis)
        return out

    @property
    def is_retuning(self) -> bool:
        """Whether a retune is waiting or still fading in."""
        return self._filter.is_retuning()

    def reset(self) -> None:
        """Return every channel to rest."""
        with self._lock:
            self._filter.reset()

    def start_steady(self, level: ArrayLike) -> None:
        """Set the state as if the input had always been `level`: one number, or one for each channel."""
        frame = np.empty((self._channels, 1), self._dtype)
        frame[:, 0] = self._real(level)
        with self._lock:
            self._filter.start_steady(frame)

    def retune(self, sos: ArrayLike, fade_frames: int = 0) -> None:
        """Change to other sections, which start warm at the next block and fade in over `fade_frames`."""
        if not isinstance(fade_frames, SupportsIndex):
            raise TypeError(f"fade_frames is {fade_frames!r}; give a whole number")
        if fade_frames < 0:
            raise ValueError(f"fade_frames is {fade_frames}; give 0 or more")
        self._filter.retune(self._designs(sos), fade_frames)

    def __copy__(self) -> "Filter":
        """A copy takes the state with it."""
        twin = object.__new__(type(self))
        with self._lock:
            vars(twin).update(vars(self), _filter=self._filter.copy(), _lock=threading.Lock())
        return twin

    def __deepcopy__(self, memo: object) -> "Filter":
        return self.__copy__()

    def _designs(self, sos: ArrayLike) -> list[_core.Design]:
        rows = np.asarray(sos)
        if rows.ndim != 3:
            return [design_of(rows)]
        if len(rows) not in (1, self._channels):
            raise ValueError(f"sos has {len(rows)} filters; give one, or one for each of {self._channels} channels")
        return [design_of(own) for own in rows]

    @staticmethod
    def _real(x: ArrayLike) -> Array:
        samples = np.asarray(x)
        if samples.dtype.kind not in "fiub":
            raise TypeError(f"the samples are {samples.dtype}; give real numbers")
        return samples
