import io
import json
import os
import re
import xml.etree.ElementTree as xml

import numpy as np
from scipy import signal
from scipy.io import wavfile

from support import E8, CommandTest, noise

RATE = ["--rate", 48000]


class Design(CommandTest):
    def test_every_family_is_scipys(self):
        for family, levels in [
            ("butter", []),
            ("bessel", []),
            ("cheby1", ["--ripple", 1]),
            ("cheby2", ["--attenuation", 60]),
        ]:
            result = self.gyre("design", "--family", family, "--order", 5, *levels, "--bandstop", 900, 4000, *RATE)
            expected = signal.iirfilter(5, [900, 4000], 1, 60, "bandstop", ftype=family, output="sos", fs=48000)
            actual = signal.sosfreqz(np.loadtxt(io.StringIO(result.stdout)))[1]
            np.testing.assert_allclose(actual, signal.sosfreqz(expected)[1], atol=1e-9)
            self.assertIn("predicted SNR", result.stderr)

    def test_its_output_reads_back_and_its_plot_keeps_names_as_text(self):
        rows = self.gyre("design", *E8, *RATE).stdout
        name = self.write_text("<b>&\udcff.txt", rows)
        self.assertEqual(self.gyre("design", "--coeffs", name, *RATE, "--plot", "plot.svg").stdout, rows)
        self.assertIn(
            "<b>&\ufffd.txt at 48000 Hz", [element.text for element in xml.parse(self.folder / "plot.svg").iter()]
        )

    def test_a_plot_shows_the_whole_of_a_narrow_cut_and_the_end_of_a_long_name(self):
        name = self.write_text("é" * 90 + "cut.txt", "Filter 1: ON PK Fc 60 Hz Gain -18 dB Q 20")
        texts = list(xml.fromstring(self.gyre("design", "--coeffs", name, *RATE, "--plot", "-").stdout)[1].itertext())
        self.assertIn("-20", texts)
        self.assertIn("..." + "é" * 54 + "cut.txt at 48000 Hz", texts)

    def test_a_plot_or_a_report_never_replaces_an_input(self):
        name = self.write_text("eq.txt", "1 0 0 1 0.5 0")
        wavfile.write(self.folder / "in.wav", 48000, noise(100, 1).astype("f4"))
        self.assert_refused(2, "is an input", "design", "--coeffs", name, *RATE, "--plot", "./eq.txt")
        for report in name, "in.wav":
            self.assert_refused(2, "is an input", "compare", "--coeffs", name, "--input", "in.wav", "--report", report)

    def test_a_notch_does_not_flatten_the_chart_of_delay(self):
        name = self.write_text("notch.txt", "1 0 1.000000001 1 0 0.9")
        self.gyre("design", "--coeffs", name, *RATE, "--plot", "plot.svg")
        chart = xml.parse(self.folder / "plot.svg").getroot()[2]
        ticks = [float(text) for text in chart.itertext() if re.fullmatch(r"-?[\d.]+(e.*)?", text)]
        self.assertEqual(min(ticks), 0)

    def test_wrong_calls_say_why(self):
        butter = ["design", *RATE, "--family", "butter"]
        self.assert_refused(2, "give a command")
        self.assert_refused(2, "--rate is required", "design", *E8)
        self.assert_refused(2, "needs --order", *butter, "--lowpass", 5)
        self.assert_refused(2, "-3 is not a count", *butter, "--order", -3, "--lowpass", 5)
        self.assert_refused(2, "exactly one of", *butter, "--order", 2, "--lowpass", 5, "--highpass", 1)
        self.assert_refused(2, "takes no --ripple", *butter, "--order", 2, "--lowpass", 5, "--ripple", 1)
        self.assert_refused(2, "edge is nan", *butter, "--order", 2, "--lowpass", "nan")
        self.assert_refused(2, "whole design", *butter, "--coeffs", "x")
        self.assert_refused(
            2, "--channel", "design", *RATE, "--coeffs", self.write_text("eq.txt", "Channel: L\nPreamp: 1 dB")
        )


class Compare(CommandTest):
    def test_json_table_and_report(self):
        name = "<script>.wav"
        wavfile.write(self.folder / name, 48000, noise(4000, 2).astype("f4"))
        call = ["compare", *E8, "--input", name, "--channel", 2]
        grid = json.loads(self.gyre(*call, "--json", "--report", "page.html").stdout, parse_constant=self.fail)
        cells = {(cell["realization"], cell["precision"]): cell for cell in grid["results"]}
        self.assertEqual(len(cells), 42)
        self.assertGreater(cells["gyre", "f32"]["snr_db"], 110)
        self.assertEqual([cells["direct-form-2", "f32"][key] for key in ["diverged", "snr_db"]], [True, None])
        self.assertEqual(
            [cells["gyre", "q15"][key] for key in ["snr_db", "missing_reason"]],
            [None, "Filter runs only in f32 and f64"],
        )

        page = (self.folder / "page.html").read_text()
        self.assertIn("&#60;script&#62;.wav", page)
        self.assertNotRegex(page, r"<script|nan\b|inf\b|src=|href=")
        verdict = self.gyre(*call).stdout.splitlines()[0]
        self.assertIn("reaches 110 dB: {realization} in {precision}".format(**grid["cheapest"]), verdict)

    def test_a_report_on_standard_output_stands_alone(self):
        wavfile.write(self.folder / "in.wav", 48000, noise(100, 1).astype("f4"))
        page = self.gyre("compare", *E8, "--input", "in.wav", "--report", "-", "--json").stdout
        self.assertRegex(page, r"(?is)\A<!DOCTYPE html>.*</html>\s*\Z")

    def test_empty_values_are_refused(self):
        wavfile.write(self.folder / "in.wav", 48000, noise(100, 1).astype("f4"))
        filtering = ["filter", "in.wav", "out.wav"]
        for call in [[*filtering, *E8, "--min-snr"], [*filtering, *E8, "--rate"], ["compare", *E8, "--input"]]:
            self.assert_refused(2, f"{call[-1]}: the value is empty", *call, "")
        self.assert_refused(2, "there is no design", *filtering, "--decimate", 2, "--coeffs", "")
        self.assert_refused(2, "give /dev/stdin", *filtering, "--coeffs", "-")
        self.assert_refused(2, "--min-snr: -10 is negative", *filtering, *E8, "--min-snr", "-10")

    def test_a_short_input_gets_a_warning(self):
        wavfile.write(self.folder / "in.wav", 48000, noise(100, 1).astype("f4"))
        self.assertIn("rings for longer than the 100 frames", self.gyre("compare", *E8, "--input", "in.wav").stderr)
        result = self.gyre("compare", "--coeffs", self.write_text("wire.txt", "1 0 0 1 0 0"), "--input", "in.wav")
        self.assertNotIn("rings", result.stderr)
        self.assertIn("(exact, ", result.stdout)

    def test_a_tie_goes_to_the_better_snr(self):
        design = ["--family", "butter", "--order", 2, "--lowpass", 200, *RATE, "--min-snr", 15]
        grid = json.loads(self.gyre("compare", *design, "--json").stdout)
        self.assertGreater(grid["cheapest"]["snr_db"], 40)
        self.assertEqual(grid["cheapest"]["precision"], "q15")

    def test_a_limit_cycle_is_found_under_long_ringing(self):
        design = ["--family", "ellip", "--order", 6, "--ripple", 6, "--attenuation", 80, "--lowpass", 240, *RATE]
        cell = json.loads(self.gyre("compare", *design, "--min-snr", 90, "--json").stdout)["cheapest"]
        # A loop of these sections in integers sticks at 2e-6 to 3e-6.
        self.assertTrue(1e-6 < cell["limit_cycle"] < 1e-5, cell)

    def test_a_grid_of_snrs_leads_and_marks_what_is_useless(self):
        call = "compare --family ellip --order 6 --ripple 6 --attenuation 80 --lowpass 240 --rate 48000".split()
        wavfile.write(self.folder / "in.wav", 48000, noise(20000, 1).astype("f4"))
        call += ["--input", "in.wav"]
        results = json.loads(self.gyre(*call, "--json").stdout)["results"]
        lines = self.gyre(*call, "--report", "page.html").stdout.splitlines()
        headings, *rows = (re.split(r"  +", line) for line in lines[2:10])
        shown = {(row[0], precision): text for row in rows for precision, text in zip(headings[1:], row[1:])}
        for cell in results:
            if cell["missing_reason"] or cell["diverged"]:
                expected = "diverged" if cell["diverged"] else "-"
            else:
                expected = str(int(cell["snr_db"])) + (" useless" if cell["snr_db"] < 20 else "")
            self.assertEqual(shown[cell["realization"], cell["precision"]].removeprefix("* "), expected)
        self.assertIn("useless", shown["biquad-df1", "q15"])
        self.assertEqual(sum(text.startswith("*") for text in shown.values()), 1)
        self.assertIn('<td class="useless">', (self.folder / "page.html").read_text().split("Every measure")[0])


class Synth(CommandTest):
    def harmonics(self, *arguments):
        self.gyre("synth", "out.wav", "--freq", 1000, "--seconds", 1.1, *RATE, *arguments)
        samples = wavfile.read(self.folder / "out.wav")[1]
        self.assertEqual(len(samples), 52800)
        return np.abs(np.fft.rfft(samples[-48000:]))[1000:4000:1000] / 24000

    def test_waves_have_their_harmonics(self):
        k = np.arange(1, 4)
        for arguments, expected in [
            (["--wave", "saw"], 2 / (np.pi * k)),
            (["--wave", "square"], k % 2 * 4 / (np.pi * k)),
            (["--wave", "triangle"], k % 2 * 8 / (np.pi * k) ** 2),
            (["--wave", "pulse", "--width", 0.1], 4 * np.sin(0.1 * np.pi * k) / (np.pi * k)),
            (["--wave", "saw", "--sync", 2000], [0, 1 / np.pi, 0]),
        ]:
            np.testing.assert_allclose(self.harmonics(*arguments), expected, rtol=0.015, atol=1e-5)

    def test_the_filter_resonates_and_sweeps(self):
        self.assertAlmostEqual(self.harmonics("--wave", "saw", "--cutoff", 2000, "--q", 5)[1], 5 / np.pi, delta=0.02)
        self.harmonics("--wave", "saw", "--cutoff", 10000, "--sweep-to", 50)
        samples = wavfile.read(self.folder / "out.wav")[1]
        self.assertLess(np.std(samples[-1000:]), 0.01 * np.std(samples[:1000]))

    def test_clipping_and_wrong_calls_are_reported(self):
        call = ["synth", "out.wav", "--wave", "square", "--seconds", 0.1, *RATE, "--freq"]
        self.assert_refused(2, "--freq is 30000", *call, 30000)
        self.assert_refused(2, "only for --wave pulse", *call, 100, "--width", 0.2)
        self.assert_refused(2, "--cutoff", *call, 100, "--q", 2)
        self.assertRegex(self.gyre(*call, 100, "--format", "s16").stderr, "clipped.*--gain")
        self.assertEqual(self.gyre(*call, 100, "--format", "s16", "--gain", -4).stderr, "")


class Info(CommandTest):
    def test_the_widest_set_is_used_unless_forced(self):
        _, available, in_use = self.gyre("info", env={**os.environ, "GYRE_ISA": ""}).stdout.splitlines()
        self.assertEqual(available.split()[-1], in_use.split()[-1])
        self.assertIn("in use: scalar", self.gyre("info", env={**os.environ, "GYRE_ISA": "scalar"}).stdout)
        self.assert_refused(2, "mmx", "info", env={**os.environ, "GYRE_ISA": "mmx"})

    def test_each_commands_example_runs(self):
        wavfile.write(self.folder / "in.wav", 48000, noise(100, 1).astype("f4"))
        for command in ["filter", "design", "compare", "synth", "info"]:
            example = self.gyre(command, "--help").stdout.split("Example:")[1].split(">")[0].split()
            self.gyre(*example[example.index("gyre") + 1 :])
