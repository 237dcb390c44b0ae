"""Coefficient files through the command, judged by SciPy and SoX."""

import json
import shutil
import struct
import subprocess
import unittest

import numpy as np
from scipy import signal
from support import CommandTest, chunk, chunks_of

FLOAT_GUID = bytes.fromhex("0300000000001000800000aa00389b71")
QUAD, SIDE = 0x33, 0x60F


class Formats(CommandTest):
    def design(self, text, rate):
        result = self.gyre("design", "--coeffs", self.write_text("filter.txt", text), "--rate", rate)
        sos = np.array([line.split() for line in result.stdout.splitlines()], float)
        return sos, [line for line in result.stderr.splitlines() if "warning" in line]

    def assert_same_filter(self, sos, b, a):
        np.testing.assert_allclose(signal.sosfreqz(sos, 64)[1], signal.freqz(b, a, 64)[1], atol=1e-5)

    def test_polynomials_as_scipy_prints_them(self):
        for order in (2, 4, 5, 8):
            b, a = signal.butter(order, 200, fs=1000)
            rows = "\n".join(",".join(f"{value:.17g}" for value in row) for row in (b, a))
            for text in (str((b, a)), rows):
                sos, warnings = self.design(text, 1000)
                self.assert_same_filter(sos, b, a)
                self.assertEqual(len(warnings), order == 5 and text == rows, text)

    def test_too_few_digits_get_a_warning(self):
        sos = signal.butter(4, 100, fs=48000, output="sos")
        for style, expected in (("{:.6f}", 1), ("{:.17g}", 0)):
            _, warnings = self.design("\n".join(" ".join(map(style.format, row)) for row in sos), 48000)
            self.assertEqual(sum("filter.txt: line 1: the printed digits" in line for line in warnings), expected)

    @unittest.skipUnless(shutil.which("sox"), "needs SoX")
    def test_the_script_that_sox_plots(self):
        command = ["sox", "--plot", "gnuplot", "-r", "48000", "-n", "-n", "lowpass", "1000"]
        sos, warnings = self.design(subprocess.run(command, capture_output=True, text=True, check=False).stdout, 48000)
        self.assert_same_filter(sos, *signal.butter(2, 1000, fs=48000))
        self.assertEqual(warnings, [])

    def test_a_refusal_quotes_the_text_as_typed(self):
        (self.folder / "eq.txt").write_text("Filter: ON Glöckchen Fc 100 Hz", encoding="utf-16")
        self.assert_refused(1, '"Glöckchen"', "design", "--coeffs", "eq.txt", "--rate", 48000, encoding="utf-8")


class ChannelNames(CommandTest):
    def write_ones(self, channels, mask):
        header = struct.pack("<HIIHH", channels, 48000, 192000 * channels, 4 * channels, 32)
        header = (
            b"\3\0" + header if mask is None else b"\xfe\xff" + header + struct.pack("<HHI", 22, 32, mask) + FLOAT_GUID
        )
        data = chunk(b"data", np.ones(64 * channels, "<f4").tobytes())
        (self.folder / "in.wav").write_bytes(chunk(b"RIFF", b"WAVE" + chunk(b"fmt ", header) + data))
        return "in.wav"

    def cut(self, names, path, channels):
        """Each channel's samples once the named ones are cut by 20 dB, and what the command said."""
        equalizer = self.write_text("eq.txt", f"Channel: {names}\nPreamp: -20 dB")
        result = self.gyre("filter", path, "out.wav", "--coeffs", equalizer, "--format", "f32")
        data = chunks_of((self.folder / "out.wav").read_bytes())[b"data"]
        return np.frombuffer(data, "<f4").reshape(-1, channels), result.stderr

    def test_names_follow_the_channel_mask(self):
        for names, mask, expected in (
            ("RL RR", QUAD, [1, 1, 0.1, 0.1]),
            ("SL SR", SIDE, [1, 1, 1, 1, 0.1, 0.1]),
            ("SUB", 0xB, [1, 1, 0.1]),
            ("RC", 0x107, [1, 1, 1, 0.1]),
            ("RL", None, [1, 1, 0.1, 1]),
        ):
            samples, messages = self.cut(names, self.write_ones(len(expected), mask), len(expected))
            np.testing.assert_allclose(samples[-1], expected, rtol=1e-6, err_msg=names)
            self.assertNotIn("warning", messages)

    def test_a_missing_speaker_gets_a_warning(self):
        samples, messages = self.cut("LFE", self.write_ones(4, QUAD), 4)
        np.testing.assert_array_equal(samples, 1)
        self.assertIn("eq.txt: line 1: the filters for LFE are not used", messages)

    @unittest.skipUnless(shutil.which("ffmpeg"), "needs ffmpeg")
    def test_names_follow_vorbis_order(self):
        speaker_hz = (300, 500, 700, 60, 1100, 1300)
        tones = "|".join(f"0.5*sin(2*PI*{hz}*t)" for hz in speaker_hz)
        source = ["-f", "lavfi", "-i", f"aevalsrc={tones}:c=5.1:s=48000:d=0.5"]
        subprocess.run(["ffmpeg", "-v", "error", *source, "-c:a", "libvorbis", "six.ogg"], cwd=self.folder, check=True)
        samples, _ = self.cut("LFE", "six.ogg", 6)
        spectrum = np.abs(np.fft.rfft(samples[2400:21600], axis=0)).max(axis=1) / 9600
        levels = spectrum[[round(0.4 * hz) for hz in speaker_hz]]
        np.testing.assert_allclose(levels, [0.5, 0.5, 0.5, 0.05, 0.5, 0.5], rtol=0.3)

    def test_compare_follows_the_layout_of_its_input(self):
        equalizer = self.write_text("eq.txt", "Channel: RL\nFilter: ON IIR Order 1 Coefficients 1 0 1 -0.5")
        result = self.gyre(
            "compare", "--coeffs", equalizer, "--input", self.write_ones(4, QUAD), "--channel", 3, "--json"
        )
        self.assertAlmostEqual(json.loads(result.stdout)["results"][0]["pole_radius"], 0.5)
