"""The example plug-in in a real host, against SciPy. LV2_PATH names the folder that holds its bundle."""

import subprocess
import tempfile
import unittest
import warnings
from pathlib import Path

import numpy as np
from scipy import signal
from scipy.io import wavfile

RATE = 44100
NOISE = np.random.default_rng(1).uniform(-0.1, 0.1, (RATE, 2)).astype(np.float32)


def applied(**knobs):
    with tempfile.TemporaryDirectory() as folder:
        source, result = Path(folder) / "in.wav", Path(folder) / "out.wav"
        wavfile.write(source, RATE, NOISE)
        flags = [word for name, value in knobs.items() for word in ("-c", name, str(value))]
        subprocess.run(["lv2apply", "-i", source, "-o", result, *flags, "urn:gyre:equalizer"], check=True)
        with warnings.catch_warnings(action="ignore", category=wavfile.WavFileWarning):
            return wavfile.read(result)[1]


def section(top, bottom, hz):
    """From an analogue prototype at 1 rad/s."""
    return np.concatenate(signal.bilinear(top, bottom, 0.5 / np.tan(np.pi * hz / RATE)))


class Plugin(unittest.TestCase):
    def test_is_flat_by_default(self):
        np.testing.assert_allclose(applied(), NOISE, atol=1e-12)

    def test_equals_scipy_from_the_first_sample(self):
        knobs = dict(shape1=7, hz1=20, q1=0.5, hz2=1000, gain2=10, q2=4, shape3=4, hz3=50, q3=30, gain4=-20, q4=1)
        peak, shelf = 10 ** (10 / 40), 10 ** (-20 / 40)
        sos = [
            section([1, 0, 0], [1, 2, 1], 20),
            section([1, peak / 4, 1], [1, 1 / peak / 4, 1], 1000),
            section([1, 0, 1], [1, 1 / 30, 1], 50),
            section([shelf**2, shelf**1.5, shelf], [1, shelf**0.5, shelf], 8000),
        ]
        expected = signal.sosfilt(sos, NOISE, axis=0)
        error = applied(**knobs) - expected
        self.assertGreater(10 * np.log10(np.sum(expected**2) / np.sum(error**2)), 145)
