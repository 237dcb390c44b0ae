import io
import os
import pty
import struct
import subprocess
import warnings

import numpy as np
from scipy.io import wavfile

from output_support import WritingTest, loud, raw_flags, wave
from support import GYRE, chunks_of

SYNTH = ["--wave", "saw", "--freq", "100", "--rate", "8000"]


class Streams(WritingTest):
    def setUp(self):
        super().setUp()
        warnings.simplefilter("ignore", wavfile.WavFileWarning)
        self.x = loud(70001, 3)
        self.write_bytes("in.wav", wave(self.x))
        self.from_raw_pipe = ["-", "-", *self.wire(), *raw_flags("s16", 3), "--container", "wav"]

    def test_a_pipe_gets_the_same_bytes_as_a_file(self):
        self.assertEqual(self.pipe(b"", "in.wav", "-", *self.wire()).stdout, wave(self.x))
        self.assertEqual(self.pipe(b"", "in.wav", "/dev/stdout", *self.wire()).stdout, wave(self.x))
        self.assertEqual(
            self.pipe(self.x.tobytes(), "-", "-", *self.wire(), *raw_flags("s16", 3)).stdout, self.x.tobytes()
        )

    def test_wav_of_unknown_length_is_read_by_ffmpeg_sox_and_gyre(self):
        stream = self.pipe(self.x.tobytes(), *self.from_raw_pipe, "--format", "s24").stdout
        for reader in [
            ["ffmpeg", "-v", "error", "-i", "-", "-f", "s16le", "-"],
            ["sox", "-D", "-t", "wav", "-", "-t", "s16", "-"],
            [GYRE, "filter", "-", "-", *self.wire(), "--container", "raw", "--format", "s16"],
        ]:
            result = subprocess.run(reader, cwd=self.folder, input=stream, capture_output=True, check=True)
            self.assertEqual(result.stdout, self.x.tobytes(), reader[0])

    def test_a_redirected_stream_gets_its_true_length(self):
        for mode in ["wb", "ab"]:
            with open(self.folder / mode, mode, buffering=0) as file:
                file.write(b"before")
                subprocess.run(
                    [GYRE, "filter", *self.from_raw_pipe],
                    cwd=self.folder,
                    input=self.x.tobytes(),
                    stdout=file,
                    check=True,
                )
                file.write(b"after")
            data = (self.folder / mode).read_bytes()
            self.assertEqual((data[:10], data[-5:]), (b"beforeRIFF", b"after"))
            self.assertEqual(struct.unpack_from("<I", data, 10)[0], len(data) - 19)
            np.testing.assert_array_equal(wavfile.read(io.BytesIO(data[6:]))[1], self.x)

    def test_files_of_unknown_length_get_their_true_length(self):
        names = [f"out.{extension}" for extension in ["wav", "rf64", "w64", "aiff", "caf", "au", "flac"]]
        for name in names:
            self.pipe(self.x.tobytes(), "-", name, *self.wire(), *raw_flags("s16", 3), "--format", "s24")
            self.copy(name, "back.wav", "--format", "s16")
            np.testing.assert_array_equal(wavfile.read(self.folder / "back.wav")[1], self.x, name)
        for name, samples in zip(names, self.ffmpeg_samples(*names)):
            np.testing.assert_array_equal(samples, self.x.ravel() / 32768, name)
        # It has room to have become RF64.
        self.assertEqual(list(chunks_of((self.folder / "out.wav").read_bytes())), [b"JUNK", b"fmt ", b"data"])

    def test_a_stream_past_4_gb_is_rf64(self):
        command = [GYRE, "synth", "-", *SYNTH, "--seconds", "200000"]
        with subprocess.Popen(command, stdout=subprocess.PIPE) as run:
            start = struct.unpack("<4sI8sIQQQ", run.stdout.read(44))
        self.assertEqual((start[0], start[2], start[5:]), (b"RF64", b"WAVEds64", (6400000000, 1600000000)))

    def test_synth_writes_to_a_pipe(self):
        self.gyre("synth", "saw.wav", *SYNTH, "--seconds", 1)
        result = subprocess.run([GYRE, "synth", "-", *SYNTH, "--seconds", "1"], capture_output=True, check=True)
        self.assertEqual(result.stdout, (self.folder / "saw.wav").read_bytes())

    def test_a_named_pipe_is_written_directly(self):
        os.mkfifo(self.folder / "fifo")
        with subprocess.Popen([GYRE, "filter", "in.wav", "fifo", *self.wire()], cwd=self.folder) as run:
            self.assertEqual((self.folder / "fifo").read_bytes(), wave(self.x))
        self.assertEqual(run.returncode, 0)

    def test_a_pipe_that_does_not_block_gets_everything(self):
        source, sink = os.pipe()
        os.set_blocking(sink, False)
        with subprocess.Popen([GYRE, "filter", "in.wav", "-", *self.wire()], cwd=self.folder, stdout=sink) as run:
            os.close(sink)
            with open(source, "rb") as pipe:
                self.assertEqual(pipe.read(), wave(self.x))
        self.assertEqual(run.returncode, 0)

    def test_a_terminal_is_refused(self):
        screen, terminal = pty.openpty()
        self.addCleanup(os.close, screen)
        self.addCleanup(os.close, terminal)
        result = subprocess.run(
            [GYRE, "synth", "-", *SYNTH, "--seconds", "0.01"], stdout=terminal, stderr=subprocess.PIPE, check=False
        )
        self.assertEqual(result.returncode, 2)
        self.assertIn(b"standard output is a terminal", result.stderr)
