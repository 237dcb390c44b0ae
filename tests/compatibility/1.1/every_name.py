"""Uses every public name and keyword of the Python package."""

import tempfile
from pathlib import Path

import numpy as np

import gyre
from gyre import signal

SOS = [[0.25, 0.25, 0, 1, -0.5, 0]]
B, A = SOS[0][:2], SOS[0][3:5]
ONES = np.ones(200)
CELL = """realization precision missing_reason diverged is_useless snr_db passband_error_db stopband_floor_db
    pole_radius saturations peak_state limit_cycle multiplies_per_sample ns_per_sample poles magnitude_db
    error_spectrum_db impulse_response"""
COMPARISON = "cells cheapest frequencies_hz magnitude_db stopband_floor_db impulse_frames impulse_response"


def require_names(thing, names):
    for name in names.split():
        getattr(thing, name)


ours = {"dtype": np.float32, "workers": 1, "min_snr_db": 100, "nan_policy": "omit"}
with gyre.count_calls() as calls:
    results = [
        signal.sosfilt(sos=SOS, x=ONES, axis=0, zi=None, out=np.empty(200, np.float32), **ours),
        signal.sosfiltfilt(sos=SOS, x=ONES, axis=0, padtype="even", padlen=3, **ours),
        signal.lfilter(b=B, a=A, x=ONES, axis=0, zi=None, **ours),
        signal.filtfilt(b=B, a=A, x=ONES, axis=0, padtype="odd", padlen=None, method="pad", irlen=None, **ours),
        signal.decimate(x=ONES, q=2, n=3, ftype="iir", axis=0, zero_phase=True, **ours),
    ]
assert np.allclose([y[-1] for y in results], 1)
assert isinstance(calls, gyre.Calls) and calls.native.total() == 5 and not calls.fallbacks

live = gyre.Filter(sos=SOS, channels=1, dtype=np.float32, min_snr_db=100)
live.retune(sos=SOS, fade_frames=0)
live.reset()
live.start_steady(level=1)
assert np.allclose(live.process(x=ONES, axis=0, out=None), 1)
assert isinstance(live.plan, gyre.Plan)
require_names(live, "channels dtype fault_count is_retuning")
require_names(live.plan, "stages isa promised predicted_snr_db predicted_offset_snr_db")

with tempfile.TemporaryDirectory() as folder:
    np.savetxt(Path(folder, "sos.txt"), SOS)
    assert gyre.read_coefficients(path=Path(folder, "sos.txt"), fs=8000, channel=None).tolist() == SOS

grid = gyre.compare(sos=SOS, fs=8000, x=ONES / 2, min_snr_db=60, scale_cascades=False)
cell = grid.at(realization="gyre", precision="f32")
assert isinstance(grid, gyre.Comparison) and isinstance(cell, gyre.ComparisonCell)
require_names(grid, COMPARISON)
require_names(cell, CELL)

patch = gyre.patch_scipy()
patch.undo()
assert isinstance(patch, gyre.Patch) and issubclass(gyre.Error, ValueError) and gyre.__version__
