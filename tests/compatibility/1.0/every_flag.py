"""Gives the command every flag and choice, and reads the JSON keys and the section text that a script relies on."""

import json
import os
import struct
import subprocess
import tempfile
import unittest
from pathlib import Path

GYRE = os.path.abspath(os.environ["GYRE"])
SECTIONS = "0.25 0.25 0 1 -0.5 0\n"
RAW = "--raw f32 --channels 1 --rate 8000"
KEYS = """realization precision missing_reason snr_db diverged passband_error_db stopband_floor_db pole_radius
    saturations peak_state limit_cycle multiplies_per_sample ns_per_sample"""


class EveryFlag(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)
        (self.folder / "sos.txt").write_text(SECTIONS)
        (self.folder / "in.raw").write_bytes(struct.pack("<8f", *[0.5] * 8))

    def gyre(self, line):
        result = subprocess.run([GYRE, *line.split()], cwd=self.folder, capture_output=True, text=True, check=False)
        self.assertEqual(result.returncode, 0, f"{line}: {result.stderr}")
        return result.stdout

    def read(self, name):
        return (self.folder / name).read_bytes()

    def test_filter(self):
        self.gyre(f"filter in.raw o.raw --coeffs sos.txt {RAW} --precision f32 --min-snr 100 --threads 1")
        self.assertEqual(struct.unpack_from("<2f", self.read("o.raw")), (0.125, 0.3125))
        for start in ["--steady-start", "--zero-phase --padding 3"]:
            self.gyre(f"filter in.raw o.raw --coeffs sos.txt {RAW} --precision f64 {start}")
            self.assertEqual(self.read("o.raw"), self.read("in.raw"))
        for name, size in [("s16", 2), ("s24", 3), ("s32", 4), ("f32", 4), ("f64", 8)]:
            self.gyre(f"filter in.raw o.wav --coeffs sos.txt {RAW} --format {name}")
            self.gyre("filter o.wav o.raw --family butter --order 1 --lowpass 100 --rate 1000")
            self.assertEqual(len(self.read("o.raw")), 8 * size)
            if name != "s24":
                self.gyre(f"filter o.raw p.raw --coeffs sos.txt --raw {name} --channels 2 --rate 10")
                self.assertEqual(len(self.read("p.raw")), 8 * size)

    def test_design(self):
        for design, rows in [
            ("butter --lowpass 100", 1),
            ("cheby1 --ripple 1 --highpass 100", 1),
            ("cheby2 --attenuation 40 --bandpass 100 200", 2),
            ("ellip --ripple 1 --attenuation 40 --bandstop 100 200", 2),
            ("bessel --lowpass 100 --precision f32", 1),
        ]:
            self.assertEqual(len(self.gyre(f"design --order 2 --rate 1000 --family {design}").split()), 6 * rows)
        self.assertTrue(self.gyre("design --family linkwitz-riley --order 2 --lowpass 100 --rate 1000"))
        flags = "--plot p.svg --precision f64 --min-snr 120 --channel 1"
        self.assertEqual(self.gyre(f"design --coeffs sos.txt --rate 1000 {flags}"), SECTIONS)
        self.assertIn(b"<svg", self.read("p.svg"))

    def test_compare(self):
        flags = f"--min-snr 90 --json --report r.html --no-scaling --input in.raw {RAW} --channel 1"
        report = json.loads(self.gyre(f"compare --coeffs sos.txt {flags}"))
        self.assertEqual(report["min_snr_db"], 90)
        for cell in [report["cheapest"], *report["results"]]:
            self.assertLessEqual(set(KEYS.split()), set(cell))
        self.assertIn(b"<svg", self.read("r.html"))

    def test_synth(self):
        through = "--cutoff 900 --q 2 --mode 0.5 --band-gain 2 --sweep-to 300"
        for wave in ["saw --sync 70", "square --gain -6", f"triangle {through}", "pulse --width 0.1"]:
            self.gyre(f"synth o.raw --freq 100 --seconds 0.01 --rate 8000 --format f64 --wave {wave}")
            self.assertEqual(len(self.read("o.raw")), 80 * 8)

    def test_the_rest(self):
        self.assertIn("scalar", self.gyre("info"))
        self.assertIn("gyre 1.", self.gyre("--version"))
        self.assertIn("filter", self.gyre("--help"))


if __name__ == "__main__":
    unittest.main()
