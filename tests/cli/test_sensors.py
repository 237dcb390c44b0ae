"""Headerless recordings, wide samples, and channels that must not be filtered."""

import numpy as np
from scipy import signal

from support import E8, E8_SOS, ReadingTest, noise, snr_db, wav_header


def raw(kind, channels=1, rate=48000):
    return ["--raw", kind, "--channels", channels, "--rate", rate]


class RawFiles(ReadingTest):
    def test_u16_and_s24(self):
        counts = np.array([0, 1, 32767, 32768, 40000, 65535], "<u2")
        self.write_bytes("u.dat", counts.tobytes())
        np.testing.assert_array_equal(self.samples("u.dat", "", *raw("u16", 2)), counts / 32768 - 1)
        wide = np.array([-(2**23), -1, 0, 1, 70000, 2**23 - 1], "<i4")
        self.write_bytes("s.dat", wide.view("u1").reshape(-1, 4)[:, :3].tobytes())
        np.testing.assert_array_equal(self.samples("s.dat", "", *raw("s24", 2)), wide / 2**23)
        for name, kind in [("u.dat", "u16"), ("s.dat", "s24")]:
            self.gyre("filter", name, "out.bin", *self.wire(), *raw(kind, 2))
            self.assertEqual((self.folder / "out.bin").read_bytes(), (self.folder / name).read_bytes())

    def test_wide_samples_are_filtered_in_double(self):
        x = np.round(2e9 + 30 * np.sin(np.arange(20000) * 2 * np.pi * 0.03))
        expected = signal.sosfiltfilt(signal.butter(4, [1, 10], "bandpass", fs=100, output="sos"), x)
        design = "--family butter --order 4 --bandpass 1 10 --zero-phase".split()

        def error(kind, samples, out, *flags):
            samples.tofile(self.folder / "in.raw")
            self.gyre("filter", "in.raw", "out.raw", *design, *raw(kind, rate=100), *flags)
            return np.abs(np.fromfile(self.folder / "out.raw", out) - expected).max()

        self.assertLess(error("s32", x.astype("<i4"), "<i4"), 0.501)
        self.assertLess(error("f64", x, "<f4", "--format", "f32"), 0.001)
        self.assertGreater(error("s32", x.astype("<i4"), "<i4", "--precision", "f32"), 10)

    def test_other_signal_files_are_named(self):
        np.save(self.folder / "a.npy", noise(100, 1).astype("f4"))
        edf = b"X X X X".ljust(160) + b"01.01.2000.00.00512".ljust(88) + bytes(1024)
        table = "time,µV\r\n" + "".join(f"{t / 250},{np.sin(t):.4f}\r\n" for t in range(300))
        for name, cause in [
            ("a.npy", "NumPy .npy"),
            (self.write_bytes("a.edf", b"0       " + edf), "an EDF"),
            (self.write_bytes("a.bdf", b"\xffBIOSEMI" + edf), "a BDF"),
            (self.write_bytes("a.csv", table.encode()), "text"),
            (self.write_bytes("b.csv", ("\u22120.5\n" * 99).encode()), "text"),
            (self.write_bytes("a.txt", table.encode("utf-16")), "text"),
        ]:
            self.assert_unread(name, cause)
            data = (self.folder / name).read_bytes()
            self.samples(self.write_bytes(name, data[: len(data) // 2 * 2]), cause, *raw("s16"))
        self.samples(self.write_bytes("a.wav", wav_header(4) + bytes(4)), "header (WAV)", *raw("s16"))

    def test_samples_are_not_taken_for_mp3(self):
        x = (noise(3000, 1) * 32768).astype("<i2")
        x[:2, 0] = [-1025, 144]
        self.assert_unread(self.write_bytes("in.raw", x.tobytes()), "give --raw")


class KeptChannels(ReadingTest):
    def test_they_pass_bit_for_bit(self):
        x = noise(70000, 5).astype("<f4")
        x[[0, 500, -1], 0] = [np.nan, np.inf, -0.0]
        x.view("<u4")[7, 3] = 0x7FC12345
        x[9, 4] = 1e-42
        x.tofile(self.folder / "in.raw")
        for flags, reference in [([], signal.sosfilt), (["--zero-phase"], signal.sosfiltfilt)]:
            for source in ["in.raw", "-"]:
                result = self.pipe(x.tobytes(), source, "-", *E8, *raw("f32", 5), "--keep-channels", "4-5,1", *flags)
                y = np.frombuffer(result.stdout, "<f4").reshape(x.shape)
                np.testing.assert_array_equal(y.view("<u4")[:, [0, 3, 4]], x.view("<u4")[:, [0, 3, 4]])
                self.assertGreater(snr_db(reference(E8_SOS, x[:, 1:3].astype(float), axis=0), y[:, 1:3]), 110)
                self.assertEqual(result.stderr, b"")

    def test_they_wait_on_disk_for_a_filter_that_rings_long(self):
        x = np.arange(9 << 20, dtype="<i4").reshape(-1, 64)
        design = "--family butter --order 1 --highpass 0.01 --zero-phase".split()
        result = self.pipe(x.tobytes(), "-", "-", *design, *raw("s32", 64), "--keep-channels", "2-64")
        self.assertTrue(np.array_equal(np.frombuffer(result.stdout, "<i4").reshape(x.shape)[:, 1:], x[:, 1:]))

    def test_wrong_lists_and_narrow_formats_are_reported(self):
        call = ["filter", self.write_bytes("in.raw", bytes(80)), "out.raw", *E8, *raw("s32", 2), "--keep-channels"]
        for wrong, cause in [
            ("0", "are 1 to 2"),
            ("1-3", "are 1 to 2"),
            ("2-1", "lower number"),
            ("1,", "such as"),
            ("L", "such as"),
        ]:
            self.assert_refused(2, cause, *call, wrong)
        self.assert_refused(2, "--precision f32 cannot hold", *call, 1, "--precision", "f32")
        self.assertIn("cannot hold them exactly", self.gyre(*call, 1, "--format", "s16").stderr)
