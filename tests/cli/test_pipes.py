"""The command between other programs."""

import json
import os
import subprocess
import threading

import numpy as np
from scipy import signal

from support import E8, E8_SOS, GYRE, ReadingTest, chunk, noise, snr_db, wav_header

X = (noise(50001, 2) * 32768).astype("<i2")
WAV = wav_header(0xFFFFFFFF) + X.tobytes()
RAW = "--raw s16 --channels 2 --rate 48000".split()
AS_DOUBLES = "--container raw --format f64".split()


class Pipes(ReadingTest):
    def start(self, *arguments, **options):
        streams = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        run = subprocess.Popen([GYRE, *map(str, arguments)], cwd=self.folder, **streams | options)
        self.addCleanup(run.__exit__, None, None, None)
        self.addCleanup(run.kill)
        return run

    def test_raw_and_wav_agree_with_scipy(self):
        slow = "--family butter --order 1 --highpass 0.01".split()
        for flags, expected, least_db in [
            (E8, signal.sosfilt(E8_SOS, X / 32768, axis=0), 180),
            ([*E8, "--zero-phase"], signal.sosfiltfilt(E8_SOS, X / 32768, axis=0), 180),
            (
                [*slow, "--zero-phase"],
                signal.sosfiltfilt(signal.butter(1, 0.01, "high", fs=48000, output="sos"), X / 32768, axis=0),
                150,
            ),
        ]:
            for data, kind in [(WAV, []), (X.tobytes(), RAW)]:
                result = self.pipe(data, "-", "-", *flags, *kind, *AS_DOUBLES)
                self.assertGreater(snr_db(expected.ravel(), np.frombuffer(result.stdout)), least_db)
                self.assertEqual(result.stderr, b"")

    def test_it_sits_between_ffmpeg_and_sox(self):
        self.write_bytes("in.raw", X.tobytes())
        gyre = f"'{GYRE}' filter - - {' '.join(self.wire())}"
        line = f"cat in.raw | sox -V1 -t s16 -r 48k -c 2 - -b 24 -t wav - | {gyre}"
        line += f" | ffmpeg -v error -i - -f wav - | {gyre} | sox -V1 - -t s16 -"
        result = subprocess.run(line, shell=True, cwd=self.folder, capture_output=True, check=True)
        self.assertEqual((result.stdout == X.tobytes(), result.stderr), (True, b""))

    def test_every_format_reads_as_its_file_does(self):
        self.write_bytes("in.wav", WAV)
        outputs = {f"a.{kind}": "-t 0.5 -seekable 0" for kind in ["w64", "aiff", "caf", "au", "flac", "mp3", "ogg"]}
        outputs |= {"a.wav": "-rf64 always -seekable 0", "b.wav": "-c:a libmp3lame", "a.ircam": ""}
        for name, data in self.ffmpeg("in.wav", outputs).items():
            with self.subTest(name):
                piped, filed = (self.pipe(data, source, "-", *self.wire(), *AS_DOUBLES) for source in ["-", name])
                self.assertGreaterEqual(len(piped.stdout), 24000 * 16)
                self.assertEqual((piped.stdout == filed.stdout, piped.stderr), (True, b""))

    def test_the_end_of_the_audio_is_found(self):
        tags = chunk(b"LIST", b"INFO" + chunk(b"INAM", b"A title\0"))
        for size, trailer, warning in [
            (X.nbytes, b"", b""),
            (0, b"", b""),
            (X.nbytes, tags, b"too late in a pipe"),
            (0x7FFFF000, tags, b"too late in a pipe"),
            (4000, b"", b"unfinished header"),
            (2 * X.nbytes, b"", b"truncated"),
            (0xFFFFFFFF, b"\1\2\3", b"ends inside a frame"),
        ]:
            result = self.pipe(wav_header(size) + X.tobytes() + trailer, "-", "-", *self.wire(), "--container", "raw")
            self.assertEqual((result.stdout == X.tobytes(), bool(result.stderr)), (True, bool(warning)), result.stderr)
            self.assertIn(warning, result.stderr)

    def test_a_placeholder_does_not_cut_a_long_pipe_nor_does_it_fill_memory(self):
        if os.environ.get("GYRE_SLOW_BUILD"):
            self.skipTest("2 GB take too long without optimisation")
        length = (2 << 30) + (1 << 20)
        with open(self.folder / "long.wav", "wb") as file:
            file.write(wav_header(0x7FFFF000, bits=32))
            file.truncate(44 + length)
        gyre = f"(ulimit -v 200000; '{GYRE}' filter - - {' '.join(self.wire())} --container raw --threads 1)"
        result = subprocess.run(
            f"cat long.wav | {gyre} | wc -c", shell=True, cwd=self.folder, capture_output=True, check=True
        )
        self.assertEqual((int(result.stdout), result.stderr), (length, b""))

    def test_output_does_not_depend_on_timing(self):
        expected = self.pipe(WAV, "-", "-", *E8, "--format", "f32").stdout
        source, sink = os.pipe()
        os.set_blocking(source, False)
        with open(self.folder / "out", "wb") as output:
            run = self.start("filter", "-", "-", *E8, "--format", "f32", stdin=source, stdout=subprocess.PIPE)
            os.close(source)
            reader = threading.Thread(target=lambda: output.write(run.stdout.read()))
            reader.start()
            for at in range(0, len(WAV), 7):
                os.write(sink, WAV[at : at + 7])
            os.close(sink)
            reader.join()
        self.assertEqual((run.wait(), (self.folder / "out").read_bytes() == expected), (0, True))

    def test_output_comes_before_the_input_ends(self):
        run = self.start("filter", "-", "-", *self.wire(), *RAW)
        run.stdin.write(X[:4096].tobytes())
        run.stdin.flush()
        self.assertEqual(run.stdout.read(4096 * 4), X[:4096].tobytes())

    def test_named_pipes_and_redirected_files(self):
        os.mkfifo(self.folder / "fifo")
        run = self.start("filter", "fifo", "-", *self.wire(), "--container", "raw")
        (self.folder / "fifo").write_bytes(wav_header(400) + X[:100].tobytes())
        self.assertEqual(run.communicate(), (X[:100].tobytes(), b""))
        self.assertEqual(self.pipe(WAV, "/dev/stdin", "-", *self.wire(), "--container", "raw").stdout, X.tobytes())
        with open(self.folder / self.write_bytes("in.raw", b"skipped" + X.tobytes()), "rb", buffering=0) as file:
            file.seek(7)
            self.assertEqual(
                self.start("filter", "-", "-", *self.wire(), *RAW, stdin=file).communicate()[0], X.tobytes()
            )

    def test_a_closed_pipe_ends_it_quietly(self):
        # Python ignores SIGPIPE, and so does its child unless the signals are restored.
        for restore_signals, status in [(True, -13), (False, 141)]:
            for arguments in [["filter", "/dev/zero", "-", *E8, *RAW], ["info"]]:
                source, sink = os.pipe()
                os.close(source)
                run = self.start(*arguments, stdout=sink, restore_signals=restore_signals)
                os.close(sink)
                self.assertEqual((run.communicate()[1], run.returncode), (b"", status))

    def test_empty_and_broken_pipes(self):
        for flags in [[], ["--zero-phase"]]:
            self.assertEqual(self.pipe(b"", "-", "-", *E8, *RAW, *flags).stdout, b"")
        for data, flags, cause in [
            (b"", [], b"empty"),
            (WAV[:30], [], b"cut short"),
            (bytes(9), RAW, b"1 more than whole frames"),
        ]:
            self.assertIn(cause, self.pipe(data, "-", "out.wav", *E8, *flags, status=1).stderr)
        self.assert_refused(1, "give --raw", "filter", "/dev/zero", "out.wav", *E8)
        self.assertEqual(list(self.folder.iterdir()), [])

    def test_standard_output_may_not_be_the_input(self):
        with open(self.folder / self.write_bytes("in.wav", WAV), "r+b") as file:
            self.assertEqual(self.start("filter", "in.wav", "-", *E8, stdout=file).wait(), 2)
        self.assertEqual((self.folder / "in.wav").read_bytes(), WAV)

    def test_compare_takes_a_pipe(self):
        data = WAV[:8044]
        runs = [
            self.start("compare", *E8, "--json", "--input", name) for name in ["-", self.write_bytes("in.wav", data)]
        ]
        piped, filed = ([cell["snr_db"] for cell in json.loads(run.communicate(data)[0])["results"]] for run in runs)
        self.assertEqual(piped, filed)
