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


def wav_header(size, channels=2, bits=16, frame_bytes=None):
    """The 44 bytes before integer samples at 48 kHz. They declare `size` bytes, whatever follows."""
    frame_bytes = frame_bytes or channels * bits // 8
    layout = chunk(b"fmt ", struct.pack("<HHIIHH", 1, channels, 48000, 48000 * frame_bytes, frame_bytes, bits))
    return (
        b"RIFF" + struct.pack("<I", min(size + 36, 0xFFFFFFFF)) + b"WAVE" + layout + b"data" + struct.pack("<I", size)
    )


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

    def write_bytes(self, name, data):
        (self.folder / name).write_bytes(data)
        return name

    def wire(self, gain=1):
        return ["--coeffs", self.write_text("wire.txt", f"{gain} 0 0 1 0 0")]


class ReadingTest(CommandTest):
    def pipe(self, data, *arguments, status=0):
        """Runs `gyre filter` with bytes in and out."""
        result = subprocess.run(
            [GYRE, "filter", *map(str, arguments)], cwd=self.folder, input=data, capture_output=True, check=False
        )
        self.assertEqual(result.returncode, status, result.stderr)
        return result

    def samples(self, name, warning="", *flags):
        """What the command reads from a file, with that warning or with none."""
        result = self.gyre("filter", name, "read.raw", *self.wire(), "--format", "f64", *flags)
        # A raw file has no place for tags.
        warnings = "".join(line for line in result.stderr.splitlines() if "metadata not kept" not in line)
        self.assertIn(warning, warnings)
        self.assertEqual(bool(warnings), bool(warning), warnings)
        return np.fromfile(self.folder / "read.raw")

    def assert_unread(self, name, cause):
        self.assert_refused(1, cause, "filter", name, "unread.raw", *self.wire())

    def run_ffmpeg(self, arguments):
        subprocess.run(["ffmpeg", "-nostdin", "-v", "error", "-y", *arguments.split()], cwd=self.folder, check=True)

    def ffmpeg(self, source, outputs):
        """Makes each file with its options, and returns their bytes."""
        self.run_ffmpeg(f"-i {source} " + " ".join(f"{options} {name}" for name, options in outputs.items()))
        return {name: (self.folder / name).read_bytes() for name in outputs}

    def ffmpeg_samples(self, *names):
        outputs = [f"-map {index} -f f64le {name}.f64" for index, name in enumerate(names)]
        # The reference decoder of Opus, from which ffmpeg's own strays.
        inputs = [
            f"-request_sample_fmt flt -c:a libopus -i {name}" if name.endswith(".opus") else f"-i {name}"
            for name in names
        ]
        self.run_ffmpeg(" ".join(inputs + outputs))
        return [np.fromfile(self.folder / f"{name}.f64") for name in names]
