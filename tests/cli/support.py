"""Runs the command in a scratch folder. Audio files are written and read here without libsndfile."""

import os
import struct
import subprocess
import tempfile
import unittest
from pathlib import Path

import numpy as np
from scipy import signal

GYRE = os.path.abspath(os.environ["GYRE"])
E8 = "--family ellip --order 8 --ripple 0.5 --attenuation 80 --lowpass 1000".split()
E8_SOS = signal.ellip(8, 0.5, 80, 1000, fs=48000, output="sos")


def snr_db(expected, actual):
    return 10 * np.log10(np.sum(expected**2) / max(np.sum((actual - expected) ** 2), 1e-300))


def noise(frames, channels, level=0.5):
    return np.random.default_rng(1).uniform(-level, level, (frames, channels))


def chunk(name, body):
    return name + struct.pack("<I", len(body)) + body + b"\0" * (len(body) % 2)


def chunks_of(data):
    found, at = {}, 12
    while at + 8 <= len(data):
        size = struct.unpack_from("<I", data, at + 4)[0]
        found[data[at : at + 4]] = data[at + 8 : at + 8 + size]
        at += 8 + size + size % 2
    return found


class CommandTest(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def gyre(self, *arguments, status=0, **options):
        command = [GYRE, *map(str, arguments)]
        result = subprocess.run(command, cwd=self.folder, capture_output=True, text=True, errors="replace", **options)
        self.assertEqual(result.returncode, status, result.stderr)
        return result

    def assert_refused(self, status, message, *arguments, **options):
        before = sorted(self.folder.iterdir())
        result = self.gyre(*arguments, status=status, **options)
        self.assertIn(message, result.stderr)
        self.assertEqual(result.stdout, "")
        self.assertEqual(sorted(self.folder.iterdir()), before)

    def write_text(self, name, text):
        (self.folder / name).write_text(text)
        return name
