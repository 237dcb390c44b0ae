"""The comparison of structures and number formats."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import Array
from ._coefficients import design_of


@dataclass(frozen=True, eq=False)
class ComparisonCell:
    """How one structure fares in one number format. docs/compare.md defines the measures.

    If `missing_reason` is not empty, there is no such filter, and its figures are NaN.
    """

    realization: str
    """The structure, such as ``"biquad-tdf2"``."""
    precision: str
    """The number format, such as ``"q31"``."""
    missing_reason: str
    """Why there is no such filter, or empty."""
    diverged: bool
    """Its output ran away, or rounding put a pole outside the unit circle."""
    is_useless: bool
    """It did not diverge, but its SNR is under 20 dB."""
    snr_db: float
    """Against biquads in more than double precision."""
    passband_error_db: float
    """The worst change in gain where the design is within 10 dB of its peak."""
    stopband_floor_db: float
    """The highest gain in the stop band, against that peak."""
    pole_radius: float
    """The largest, after rounding."""
    saturations: int
    """Sums that overflowed."""
    peak_state: float
    """The largest number that it stored."""
    limit_cycle: float
    """The size of an output that never dies after the input stops, or 0."""
    multiplies_per_sample: float
    """Not counting coefficients of 0 and 1."""
    ns_per_sample: float | None
    """Only for gyre itself; the others are simulated."""
    poles: Array = field(repr=False)
    """After rounding."""
    magnitude_db: Array = field(repr=False)
    """At `Comparison.frequencies_hz`."""
    error_spectrum_db: Array = field(repr=False)
    """Likewise, against the input's mean power."""
    impulse_response: Array = field(repr=False)
    """At `Comparison.impulse_frames`."""


@dataclass(frozen=True, eq=False)
class Comparison:
    """The result of `compare`. Print it for a table of SNRs."""

    cells: list[ComparisonCell] = field(repr=False)
    """Every structure in every number format."""
    cheapest: ComparisonCell | None
    """The cell with the fewest multiplies times bits that meets the target."""
    frequencies_hz: Array = field(repr=False)
    """Where the spectra are measured."""
    magnitude_db: Array = field(repr=False)
    """The design's own."""
    stopband_floor_db: float
    """The design's own."""
    impulse_frames: Array = field(repr=False)
    """Where the impulse responses are measured."""
    impulse_response: Array = field(repr=False)
    """The design's own."""

    def at(self, realization: str, precision: str) -> ComparisonCell:
        """One cell, such as ``at("biquad-tdf2", "f32")``. Raises KeyError if there is none."""
        return {(cell.realization, cell.precision): cell for cell in self.cells}[realization, precision]

    def __str__(self) -> str:
        rows: dict[str, list[str]] = {"SNR in dB": list(dict.fromkeys(cell.precision for cell in self.cells))}
        for cell in self.cells:
            text = "-" if cell.missing_reason else "diverged" if cell.diverged else f"{np.trunc(cell.snr_db) + 0:.0f}"
            text = ("* " if cell is self.cheapest else "") + text + (" useless" if cell.is_useless else "")
            rows.setdefault(cell.realization, []).append(text)
        return "\n".join(f"{name:17}" + "".join(f"{text:>13}" for text in row) for name, row in rows.items())


def _with_arrays(fields: dict[str, Any]) -> dict[str, Any]:
    return {name: np.array(value) if isinstance(value, list) else value for name, value in fields.items()}


def _cell(fields: dict[str, Any]) -> ComparisonCell:
    if fields["missing_reason"]:
        fields = {name: np.nan if isinstance(value, float) else value for name, value in fields.items()}
    return ComparisonCell(**_with_arrays(fields))


def compare(
    sos: ArrayLike, fs: float, *, x: ArrayLike | None = None, min_snr_db: float = 110, scale_cascades: bool = True
) -> Comparison:
    """Run a filter in seven structures and six number formats, and measure each.

    Parameters
    ----------
    sos : array_like
        Second-order sections.
    fs : float
        The sample rate.
    x : array_like, optional
        One channel of your own signal, with full scale at 1. The default is white noise.
    min_snr_db : float, optional
        What gyre aims for, and what the cheapest cell must meet.
    scale_cascades : bool, optional
        Whether a cascade's gain is shared so that it peaks near 1 after each section.

    Returns
    -------
    Comparison

    Raises
    ------
    ValueError
        For an unstable filter, a bad rate, or a signal that is not finite.
    """
    signal = np.empty(0) if x is None else np.asarray(x).astype(np.float64, order="C", casting="same_kind")
    if x is not None and (signal.ndim != 1 or signal.size == 0):
        raise ValueError(f"x has the shape {signal.shape}; give the samples of one channel")
    fields = _core.compare(design_of(sos), fs, signal, min_snr_db, bool(scale_cascades))
    cells = [_cell(cell) for cell in fields.pop("cells")]
    cheapest = fields.pop("cheapest")
    return Comparison(cells, None if cheapest is None else cells[cheapest], **_with_arrays(fields))
