"""Times three libraries with and without gyre.patch_scipy(), and writes docs/performance.md.

Usage: python_libraries.py RECORDING, which is 12 interleaved channels of 16-bit integers at 1 kHz. It needs gyre on
the path, and spikeinterface, mne and obspy.
"""

import statistics
import sys
from collections.abc import Callable

import mne
import numpy as np
import obspy
import spikeinterface.core
import spikeinterface.preprocessing

import gyre
from pages import replace_section, table
from python_calls import seconds

RATE = 1000


def in_spikeinterface(x: np.ndarray) -> np.ndarray:
    recording = spikeinterface.core.NumpyRecording(x, RATE)
    return spikeinterface.preprocessing.bandpass_filter(recording, 100, 400, dtype="float32").get_traces()


def in_mne(x: np.ndarray) -> np.ndarray:
    return mne.filter.filter_data(x, RATE, 0.5, 40, method="iir", verbose=False)


def in_obspy(x: np.ndarray) -> np.ndarray:
    stream = obspy.Stream([obspy.Trace(channel, {"sampling_rate": RATE}) for channel in x])
    return np.array([trace.data for trace in stream.filter("bandpass", freqmin=0.5, freqmax=40, zerophase=True)])


def compared(run: Callable[[np.ndarray], np.ndarray], x: np.ndarray) -> list[object]:
    """The whole call's speed-up, and the agreement in dB."""
    expected = run(x).astype(float)
    gains = []
    for _ in range(5):
        usual = seconds(lambda: run(x))
        with gyre.patch_scipy() as calls:
            gains.append(usual / seconds(lambda: run(x)))
            error = run(x) - expected
        if calls.fallbacks or not calls.native:
            raise SystemExit(f"gyre did not run it all: {calls}")
    agreement = f"{10 * np.log10(np.sum(expected**2) / np.sum(error**2)):.0f}" if error.any() else "exact"
    return [statistics.median(gains), agreement]


def main() -> None:
    recording = np.fromfile(sys.argv[1], "<i2").reshape(-1, 12)
    cases = [
        (f"SpikeInterface {spikeinterface.__version__}, `bandpass_filter`", in_spikeinterface, lambda x: x),
        (f"MNE {mne.__version__}, IIR `filter_data`", in_mne, lambda x: np.ascontiguousarray(x.T, float)),
        (f"ObsPy {obspy.__version__}, zero-phase `bandpass`", in_obspy, lambda x: np.ascontiguousarray(x.T, np.int32)),
    ]
    sizes = recording, np.tile(recording, (10, 4))
    rows = [[name, *(cell for x in sizes for cell in compared(run, laid_out(x)))] for name, run, laid_out in cases]
    headings = [text for x in sizes for text in (f"{x.shape[1]} x {len(x):,}: speed-up", "Agreement, dB")]
    replace_section("performance.md", "python-libraries", table(["Under `patch_scipy()`", *headings], rows))


if __name__ == "__main__":
    main()
