import os
import pty
import resource
import signal as signals
import struct
import subprocess
import time
import warnings

import numpy as np
from scipy import signal
from scipy.io import wavfile

from support import E8, E8_SOS, GYRE, CommandTest, chunk, chunks_of, noise, snr_db

RAW = "--raw s16 --channels 4 --rate 48000".split()


class FileTest(CommandTest):
    def setUp(self):
        super().setUp()
        warnings.simplefilter("ignore", wavfile.WavFileWarning)

    def write(self, samples, name="in.wav", rate=48000):
        wavfile.write(self.folder / name, rate, samples)
        return name

    def read(self, name="out.wav"):
        return wavfile.read(self.folder / name)[1]

    def sparse(self, size):
        with open(self.folder / "long.raw", "wb") as file:
            file.truncate(size)
        return "long.raw"


class Filtering(FileTest):
    def test_every_mode_agrees_with_scipy(self):
        x = (noise(30000, 19) + 0.3).astype("f4")
        exact = x.astype(float)
        start = signal.sosfilt_zi(E8_SOS)[:, :, None] * exact[0]
        for flags, expected in [
            ([], signal.sosfilt(E8_SOS, exact, axis=0)),
            (["--steady-start"], signal.sosfilt(E8_SOS, exact, axis=0, zi=start)[0]),
            (["--zero-phase"], signal.sosfiltfilt(E8_SOS, exact, axis=0)),
            (["--zero-phase", "--padding", "0500"], signal.sosfiltfilt(E8_SOS, exact, axis=0, padlen=500)),
        ]:
            self.assertEqual(self.gyre("filter", self.write(x), "out.wav", *E8, *flags).stderr, "")
            self.assertGreater(snr_db(expected, self.read()), 110)
            self.gyre("filter", "in.wav", "out.wav", *E8, *flags, "--format", "f64")
            self.assertGreater(snr_db(expected, self.read()), 180)

    def test_integers_pass_through_a_wire_unchanged(self):
        for kind in ["u1", "i2", "i4"]:
            limits = np.iinfo(kind)
            x = np.linspace(limits.min, limits.max, 999).astype(kind)
            self.gyre("filter", self.write(x), "out.wav", *self.wire(), "--precision", "f64")
            np.testing.assert_array_equal(self.read(), x, strict=True)

    def test_other_containers_round_trip(self):
        x = (noise(5000, 2) * 32768).astype("i2")
        for extension in ["flac", "AIFF", "caf", "w64", "au", "rf64"]:
            self.gyre("filter", self.write(x), f"between.{extension}", *self.wire(), "--format", "s24")
            result = self.gyre("filter", f"between.{extension}", "out.wav", *self.wire(), "--format", "s16")
            self.assertEqual(result.stderr, "")
            np.testing.assert_array_equal(self.read(), x)

    def test_a_lossy_file_can_be_filtered_both_ways(self):
        tone = 0.5 * np.sin(np.arange(40000) / 20)
        self.gyre("filter", self.write(tone.astype("f4")), "lossy.ogg", *self.wire())
        self.assertEqual(self.gyre("filter", "lossy.ogg", "out.wav", *self.wire(), "--zero-phase").stderr, "")
        self.assertGreater(snr_db(tone, self.read()), 25)

    def test_raw_integers_are_scaled_and_may_have_many_channels(self):
        x = (noise(50, 1500) * 32768).astype("<i2")
        x.tofile(self.folder / "in.raw")
        self.gyre(
            "filter", "in.raw", "out.raw", *E8, "--raw", "s16", "--channels", 1500, "--rate", 48000, "--format", "f64"
        )
        output = np.fromfile(self.folder / "out.raw").reshape(x.shape)
        self.assertGreater(snr_db(signal.sosfilt(E8_SOS, x / 32768, axis=0), output), 180)

    def test_rate_overrides_the_design_but_not_the_header(self):
        x = noise(3000, 1)[:, 0].astype("f4")
        self.gyre("filter", self.write(x, rate=8000), "out.wav", *E8, "--rate", 48000)
        self.assertEqual(wavfile.read(self.folder / "out.wav")[0], 8000)
        self.assertGreater(snr_db(signal.sosfilt(E8_SOS, x.astype(float)), self.read()), 110)

    def test_channels_take_their_own_filters(self):
        equalizer = self.write_text("eq.txt", "Channel: R 9\nPreamp: -20 dB")
        result = self.gyre("filter", self.write(np.ones((4, 2), "f4")), "out.wav", "--coeffs", equalizer)
        np.testing.assert_allclose(self.read()[-1], [1, 0.1], rtol=1e-6)
        self.assertIn("channel 9, which are not used", result.stderr)

    def test_clipping_saturates_and_is_counted(self):
        result = self.gyre("filter", self.write(np.array([20000, -20000, 7], "i2")), "out.wav", *self.wire(2))
        self.assertEqual(list(self.read()), [32767, -32768, 14])
        self.assertRegex(result.stderr, "2 samples clipped.*--format f32")

    def test_a_nan_is_located(self):
        x = noise(100, 3).astype("f4")
        x[42, 1] = np.nan
        self.assertRegex(self.gyre("filter", self.write(x), "out.wav", *E8).stderr, "frame 42 .* channel 2 ")
        self.assertEqual(np.argwhere(np.isnan(self.read())).tolist(), [[42, 1]])

    def test_empty_and_one_frame_files_work(self):
        for frames in [0, 1]:
            for flags in [[], ["--zero-phase"]]:
                result = self.gyre("filter", self.write(np.ones((frames, 2), "i2")), "out.wav", *E8, *flags)
                self.assertEqual((self.read().shape, result.stderr), ((frames, 2), ""))

    def test_truncated_files_are_reported(self):
        self.write((noise(50000, 2) * 32768).astype("i2"))
        for extension in ["wav", "aiff", "au", "w64", "rf64", "caf", "ogg", "flac"]:
            path = self.folder / f"cut.{extension}"
            self.gyre("filter", "in.wav", path, *self.wire())
            path.write_bytes(path.read_bytes()[:-3000])
            result = self.gyre("filter", path, "out.wav", *E8)
            self.assertIn("truncated", result.stderr, extension)

    def test_the_channel_layout_and_tags_are_kept(self):
        pcm = bytes.fromhex("0100000000001000800000aa00389b71")
        header = struct.pack("<HHIIHHHHI", 0xFFFE, 4, 48000, 384000, 8, 16, 22, 16, 0x60A) + pcm
        broadcast = b"Take five".ljust(602, b"\0")
        cue = struct.pack("<III4sIII", 1, 1, 3, b"data", 0, 0, 3)
        body = chunk(b"fmt ", header) + chunk(b"bext", broadcast) + chunk(b"cue ", cue)
        body += chunk(b"LIST", b"INFO" + chunk(b"INAM", b"A title\0")) + chunk(b"data", bytes(80))
        (self.folder / "in.wav").write_bytes(chunk(b"RIFF", b"WAVE" + body))
        self.gyre("filter", "in.wav", "out.wav", *E8)
        chunks = chunks_of((self.folder / "out.wav").read_bytes())
        self.assertEqual(chunks[b"fmt "], header)
        self.assertEqual(chunks[b"cue "], cue)
        self.assertIn(b"A title", chunks[b"LIST"])
        self.assertIn(b"Take five", chunks[b"bext"])

    def test_a_big_endian_extensible_file_is_accepted(self):
        pcm = bytes.fromhex("0000000100000010800000aa00389b71")
        header = struct.pack(">HHIIHHHHI", 0xFFFE, 1, 48000, 96000, 2, 16, 22, 16, 4) + pcm
        body = b"WAVEfmt " + struct.pack(">I", 40) + header + b"data" + struct.pack(">Ihh", 4, 258, -3)
        (self.folder / "in.wav").write_bytes(b"RIFX" + struct.pack(">I", len(body)) + body)
        self.gyre("filter", "in.wav", "out.wav", *self.wire())
        self.assertEqual(list(self.read()), [258, -3])

    def test_output_past_4_gb_is_rf64(self):
        run = subprocess.Popen([GYRE, "filter", self.sparse(5 << 30), "out.wav", *E8, *RAW], cwd=self.folder)
        self.addCleanup(run.wait)
        self.addCleanup(run.terminate)
        with open(wait_for_temporary(self.folder), "rb") as file:
            self.assertEqual(file.read(4), b"RF64")

    def test_a_terminal_gets_a_progress_bar(self):
        screen, terminal = pty.openpty()
        os.symlink("/dev/null", self.folder / "void.raw")
        run = subprocess.Popen(
            [GYRE, "filter", self.sparse(64 << 30), "void.raw", *E8, *RAW], cwd=self.folder, stderr=terminal
        )
        os.close(terminal)
        self.addCleanup(os.close, screen)
        self.addCleanup(run.wait)
        self.addCleanup(run.terminate)
        self.assertRegex(os.read(screen, 100), rb"\r\[[# ]{40}\] +\d+%")


def wait_for_temporary(folder):
    for _ in range(3000):
        for path in folder.glob(".gyre-*"):
            if path.stat().st_size > 1000:
                return path
        time.sleep(0.01)
    raise TimeoutError("no temporary file appeared")


class NothingIsLost(FileTest):
    def test_in_may_be_out_through_a_link(self):
        x = noise(200000, 2).astype("f4")
        self.write(x)
        (self.folder / "in.wav").chmod(0o640)
        os.symlink("in.wav", self.folder / "link.wav")
        self.gyre("filter", "in.wav", "link.wav", *E8, "--zero-phase")
        self.assertGreater(snr_db(signal.sosfiltfilt(E8_SOS, x.astype(float), axis=0), self.read("in.wav")), 110)
        self.assertEqual((self.folder / "in.wav").stat().st_mode & 0o777, 0o640)

    def test_a_full_disk_leaves_the_old_file(self):
        def limit():
            resource.setrlimit(resource.RLIMIT_FSIZE, (5000, 5000))

        self.write((noise(20000, 1) * 32768).astype("i2"))
        for name in ["out.wav", "out.flac", "out.ogg"]:
            self.write_text(name, "precious")
            self.assert_refused(1, "File too large", "filter", "in.wav", name, *self.wire(), preexec_fn=limit)
            self.assertEqual((self.folder / name).read_text(), "precious")

    def test_an_interrupt_leaves_the_old_file_and_no_litter(self):
        def allow_interrupts():
            signals.signal(signals.SIGINT, signals.SIG_DFL)

        self.write_text("out.raw", "precious")
        command = [GYRE, "filter", self.sparse(8 << 30), "out.raw", *E8, *RAW]
        for signal_number in [signals.SIGINT, signals.SIGTERM]:
            run = subprocess.Popen(command, cwd=self.folder, preexec_fn=allow_interrupts)
            wait_for_temporary(self.folder)
            run.send_signal(signal_number)
            self.assertEqual(run.wait(), -signal_number)
            self.assertEqual(sorted(path.name for path in self.folder.iterdir()), ["long.raw", "out.raw"])
        self.assertEqual((self.folder / "out.raw").read_text(), "precious")

    def test_wrong_calls_and_failures_say_why(self):
        self.write(noise(10, 1).astype("f4"), rate=1500)
        self.write_text("odd.raw", "123456789")
        self.write_text("bad.txt", "1 0 0 1 0 0\n1 0 0")
        wire = self.wire()
        self.assert_refused(2, "1000 Hz, at or past Nyquist", "filter", "in.wav", "out.wav", *E8)
        self.assert_refused(2, "best possible", "filter", "in.wav", "out.wav", *wire, "--min-snr", 170)
        self.assert_refused(2, "end it in .wav", "filter", "in.wav", "out.xyz", *wire)
        self.assert_refused(2, "no floats; give --format s24", "filter", "in.wav", "out.flac", *wire)
        self.assert_refused(2, "needs --channels and --rate", "filter", "odd.raw", "out.wav", *wire, "--raw", "s16")
        self.assert_refused(1, "1 more than whole frames of 8", "filter", "odd.raw", "out.wav", *wire, *RAW)
        self.assert_refused(1, "give --raw", "filter", "odd.raw", "out.wav", *wire)
        self.assert_refused(1, "gone.wav: No such file", "filter", "gone.wav", "out.wav", *wire)
        self.assert_refused(1, "cannot write nowhere/out.wav", "filter", "in.wav", "nowhere/out.wav", *wire)
        self.assert_refused(1, "bad.txt: line 2: found 3", "filter", "in.wav", "out.wav", "--coeffs", "bad.txt")

    def test_limits_are_refused_in_little_memory(self):
        if os.environ.get("GYRE_SLOW_BUILD"):
            self.skipTest("a sanitizer reserves more address space than this allows")

        def limit():
            resource.setrlimit(resource.RLIMIT_AS, (100 << 20, 100 << 20))

        huge = self.sparse(8 << 30)
        for status, message, arguments in [
            (1, "limit of 1048576 bytes", ["--coeffs", huge, *RAW]),
            (2, "the limit is 256", ["--family", "bessel", "--order", 999999999, "--lowpass", 10, *RAW]),
            (2, "give 1 to 65536", [*E8, "--raw", "s16", "--channels", 65537, "--rate", 48000]),
        ]:
            self.assert_refused(status, message, "filter", huge, "out.raw", *arguments, preexec_fn=limit)
