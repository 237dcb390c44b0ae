"""Containers and codecs that are seldom met, for which libsndfile checks little."""

import struct
import subprocess

import numpy as np
from scipy.io import savemat

from output_support import RATE_48000, WritingTest, aiff_chunk, apple_chunks, loud, raw_flags

X = loud(1001, 1).ravel() // 2


def dwvw_aiff(samples):
    """Each 16-bit sample is the change in the width of its step, in unary, and then that step without its top bit."""
    bits, width = "", 0
    for step in np.diff(samples.astype(int), prepend=0).tolist():
        change = (abs(step).bit_length() - width + 8) % 16 - 8
        width = abs(step).bit_length()
        bits += "0" * abs(change) + "1" * (abs(change) < 8) + (str(int(change < 0)) if change else "")
        bits += f"{abs(step):b}"[1:] + str(int(step < 0)) if step else ""
    # Writers end with some steps of 0.
    bits += "1" * (16 + -len(bits) % 16)
    common = aiff_chunk(b"COMM", struct.pack(">HIH", 1, len(samples), 16) + RATE_48000 + b"DWVW\0\0")
    sound = aiff_chunk(b"SSND", bytes(8) + int(bits, 2).to_bytes(len(bits) // 8, "big"))
    return aiff_chunk(b"FORM", b"AIFC" + common + sound)


def xi(samples):
    """One 16-bit sample, stored as its steps."""
    steps = np.diff(samples, prepend=0).astype("<i2").tobytes()
    start = b"Extended Instrument: " + b" " * 22 + b"\x1a" + b" " * 20 + b"\2\1"
    return start.ljust(296, b"\0") + struct.pack("<HI10xB25x", 1, len(steps), 0x10) + steps


class OldFormats(WritingTest):
    def sox(self, arguments):
        return subprocess.run(["sox", *arguments.split()], cwd=self.folder, capture_output=True, check=True).stdout

    def made_by_sox(self, name, options="", samples=X):
        self.sox(f"-D -t s16 -r 8000 -c 1 {self.write_bytes('in.raw', samples.tobytes())} {options} {name}")
        return name

    def read_by_sox(self, name):
        return np.frombuffer(self.sox(f"{name} -t s16 -"), "<i2") / 32768

    def test_wve_holds_a_law(self):
        for frames in [0, 1, 1001]:
            expected = self.read_by_sox(self.made_by_sox("in.wav", "-e a-law", X[:frames]))
            self.assertEqual(len(expected), frames)
            self.copy("in.wav", "out.wve")
            written = self.copy("out.wve", "out.wve")
            self.assertEqual((int.from_bytes(written[18:22], "big"), len(written)), (frames, 32 + frames))
            np.testing.assert_array_equal(self.read_by_sox("out.wve"), expected)
        self.made_by_sox("fast.wav", "-e a-law -r 16000")
        self.assert_refused(1, "at 8000 Hz", "filter", "fast.wav", "out.wve", *self.wire())

    def test_an_empty_voc_is_a_block_with_no_samples(self):
        written = self.copy(self.write_bytes("in.raw", b""), "out.voc", *raw_flags("s16", 1, 8000))
        self.assertEqual(written[26:], b"\x09\x0c\0\0" + struct.pack("<IBBH4x", 8000, 16, 1, 4) + b"\0")
        self.assertEqual(self.read_by_sox("out.voc").size, 0)
        self.assertEqual(self.samples("out.voc").size, 0)

    def test_xi_is_read_but_not_replaced(self):
        np.testing.assert_array_equal(self.samples(self.write_bytes("in.xi", xi(X))), X / 32768)
        self.assert_refused(2, "FastTracker", "filter", "in.xi", "in.xi", *self.wire())

    def test_gsm_is_read_as_ffmpeg_reads_it_and_becomes_pcm(self):
        # An odd number of blocks is followed by a byte of padding.
        for frames in [960, 1001]:
            self.made_by_sox("in.wav", "-e gsm-full-rate", X[:frames])
            self.copy("in.wav", "out.wav", warning="since GSM 6.10 cannot be written")
            expected, written = self.ffmpeg_samples("in.wav", "out.wav")
            self.assertGreaterEqual(len(expected), frames)
            np.testing.assert_array_equal(written, expected)

    def test_dwvw_is_read_and_becomes_pcm(self):
        for samples in [X, X[:1], X // 300]:
            self.write_bytes("in.aiff", dwvw_aiff(samples))
            written = self.copy("in.aiff", "out.aiff", warning="DWVW cannot be written")
            self.assertEqual(apple_chunks(written)[b"SSND"][8:], samples.astype(">i2").tobytes())

    def test_a_guess_from_the_name_is_in_doubt(self):
        samples = self.samples(self.made_by_sox("in.gsm"), "has no header")
        np.testing.assert_array_equal(samples, self.ffmpeg_samples("in.gsm")[0])
        self.assert_refused(1, "will not overwrite", "filter", "in.gsm", "in.gsm", *self.wire())
        self.assert_unread(self.write_bytes("bare.au", X.tobytes()), "give --raw")

    def test_a_midi_sample_dump_is_refused(self):
        self.assert_unread(self.made_by_sox("in.sds"), "MIDI sample dump")

    def test_a_length_that_differs_from_the_headers_is_in_doubt(self):
        names = [self.made_by_sox(name) for name in ["a.sph", "a.avr", "a.wve"]]
        names.append(self.write_bytes("a.xi", xi(X)))
        for name in ["a.mpc", "a.mat"]:
            self.copy("in.raw", name, *raw_flags("s16", 1))
        for name in [*names, "a.mpc", "a.mat"]:
            whole, data = self.samples(name), (self.folder / name).read_bytes()
            self.assertEqual(len(whole), len(X), name)
            cut = self.samples(self.write_bytes(name, data[:-400]), "truncated")
            np.testing.assert_array_equal(cut, whole[: -400 if name == "a.wve" else -200], name)
            self.assert_refused(1, "will not overwrite", "filter", name, name, *self.wire())
            if name != "a.mat":
                longer = self.samples(self.write_bytes(name, data + data[-400:]), "unfinished header")
                self.assertEqual(len(longer), 2 * len(whole) - len(cut), name)
        for name in ["two.sph", "two.avr"]:
            self.assertEqual(len(self.samples(self.made_by_sox(name, "-c 2"))), 2 * len(X))

    def test_what_follows_a_matlab_matrix_is_not_audio(self):
        variables = {"samplerate": np.array([[8000]], "u2"), "wavedata": X[None, :]}
        for more, warning in [({}, ""), ({"notes": np.ones(9)}, "holds more after its matrix")]:
            savemat(self.folder / "in.mat", variables | more)
            np.testing.assert_array_equal(self.samples("in.mat", warning), X / 32768)

    def test_a_matlab_4_file_keeps_its_other_variables(self):
        savemat(self.folder / "a.mat", {"fs": 8000.0, "x": X[None] / 32768, "notes": np.ones((1, 9))}, format="4")
        np.testing.assert_array_equal(self.samples("a.mat", "holds more after its matrix"), X / 32768)
        self.assert_refused(1, "will not overwrite", "filter", "a.mat", "a.mat", *self.wire())

    def test_a_fraction_of_a_rate_is_read(self):
        savemat(self.folder / "a.mat", {"fs": 12.5, "x": X[None] / 32768}, format="4")
        savemat(self.folder / "b.mat", {"fs": 12.5, "x": X[None] / 32768})
        self.write_bytes("c.sf", b"\x64\xa3\3\0" + struct.pack("<fII1008x", 12.5, 1, 2) + X.tobytes())
        for name in ["a.mat", "b.mat", "c.sf"]:
            self.assertEqual(struct.unpack_from(">d", self.copy(name, "out.caf"), 20), (12.5,), name)
