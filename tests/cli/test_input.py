"""Files are read to the end of their data, or refused by name. ffmpeg and sox make most of them."""

import os
import struct
import subprocess

import numpy as np
from scipy import signal

from support import E8, E8_SOS, GYRE, ReadingTest, chunk, chunks_of, noise, snr_db, wav_header

X = (noise(4801, 2) * 32768).astype("<i2")
ID3V1 = b"TAG" + b"A title".ljust(125, b"\0")
ID3V2 = b"ID3\3\0\0\0\0\0\x10" + b"TIT2\0\0\0\6\0\0\0Title"
INFO = chunk(b"LIST", b"INFO" + chunk(b"INAM", b"A title\0"))
APE_ITEM = struct.pack("<II", 5, 0) + b"Title\0Hello"


def ape_mark(flags):
    return b"APETAGEX" + struct.pack("<IIII8x", 2000, len(APE_ITEM) + 32, 1, flags)


APE = ape_mark(0xA0000000) + APE_ITEM + ape_mark(0x80000000)


class Headers(ReadingTest):
    def test_unfinished_and_stale_sizes_give_all_the_audio_with_a_warning(self):
        self.write_bytes("in.wav", wav_header(X.nbytes) + X.tobytes())
        files = self.ffmpeg(
            "in.wav", {"a.rf64": "-rf64 always -f wav", **dict.fromkeys(["a.w64", "a.aiff", "a.caf", "a.au"], "")}
        )
        files["in.wav"] = wav_header(X.nbytes) + X.tobytes()
        for name, mark, skip, field, excess in [
            ("in.wav", b"data", 4, "<I", 0),
            ("a.rf64", b"ds64", 16, "<Q", 0),
            ("a.w64", b"data", 16, "<Q", 24),
            ("a.aiff", b"SSND", 4, ">I", 8),
            ("a.caf", b"data", 4, ">Q", 4),
            ("a.au", b".snd", 8, ">I", 0),
        ]:
            for size in [0, 1920]:
                with self.subTest(name=name, size=size):
                    data = bytearray(files[name])
                    struct.pack_into(field, data, data.index(mark) + skip, size + excess)
                    samples = self.samples(
                        self.write_bytes(name, data), f"unfinished header, which says {size // 4} frames"
                    )
                    # ffmpeg pads a W64 to eight bytes, here with a frame of silence.
                    np.testing.assert_array_equal(samples, np.pad(X.ravel(), (0, 2 * (name == "a.w64"))) / 32768)

    def test_unfinished_silence_and_codecs_are_audio_too(self):
        self.assertEqual(len(self.samples(self.write_bytes("in.wav", wav_header(0) + bytes(400)), "unfinished")), 200)
        self.write_bytes("in.wav", wav_header(X.nbytes) + X.tobytes())
        files = self.ffmpeg("in.wav", {"a.wav": "-c:a adpcm_ms", "a.flac": ""})
        at = files["a.wav"].index(b"data") + 4
        self.write_bytes("b.wav", files["a.wav"][:at] + bytes(4) + files["a.wav"][at + 4 :])
        np.testing.assert_allclose(self.samples("b.wav", "unfinished"), self.ffmpeg_samples("a.wav")[0], atol=1e-9)
        self.write_bytes("b.flac", files["a.flac"][:22] + struct.pack(">I", 100) + files["a.flac"][26:])
        np.testing.assert_array_equal(self.samples("b.flac", "says 100 frames"), X.ravel() / 32768)

    def test_what_follows_the_audio_is_not_audio(self):
        tags = [
            INFO,
            chunk(b"id3 ", ID3V2),
            ID3V1,
            ID3V2,
            APE,
            APE_ITEM + ape_mark(0),
            INFO + chunk(b"odd ", b"x") + APE + ID3V1,
        ]
        for size, trailers in [(X.nbytes, [*tags, chunk(b"zzzz", bytes(99)), bytes(300)]), (0xFFFFFFFF, tags)]:
            for trailer in trailers:
                with self.subTest(size=size, trailer=trailer[:8]):
                    self.write_bytes("in.wav", wav_header(size) + X.tobytes() + trailer)
                    np.testing.assert_array_equal(self.samples("in.wav"), X.ravel() / 32768)
        self.write_bytes("in.wav", wav_header(400) + X.tobytes() + INFO)
        np.testing.assert_array_equal(self.samples("in.wav", "unfinished"), X.ravel() / 32768)
        for trailer in [INFO, chunk(b"ID3 ", ID3V2), ID3V2]:
            self.write_bytes("in.wav", wav_header(X.nbytes) + X.tobytes() + trailer[:-3])
            np.testing.assert_array_equal(self.samples("in.wav", "no whole tag or chunk"), X.ravel() / 32768)

    def test_chunks_after_an_unfinished_header_are_kept_and_loose_tags_named(self):
        self.write_bytes("in.wav", wav_header(0) + X.tobytes() + INFO + ID3V1)
        self.assertIn("not kept in out.wav: ID3 or APE", self.gyre("filter", "in.wav", "out.wav", *E8).stderr)
        self.assertIn(b"A title", chunks_of((self.folder / "out.wav").read_bytes())[b"LIST"])

    def test_a_byte_of_padding_is_not_audio_and_may_be_missing(self):
        for trailer in [b"", b"\0", b"\x55", b"\0" + INFO, INFO]:
            self.write_bytes("in.wav", wav_header(3, channels=1, bits=8) + b"\x00\x80\xc0" + trailer)
            self.assertEqual(list(self.samples("in.wav")), [-1, 0, 0.5])

    def test_sizes_past_4_gb(self):
        length = (5 << 30) + 4000
        for size in [0xFFFFFFFF, 0x7FFFF000, 0x7FFFFFFF, 0x80000000, length % 2**32, 0]:
            with open(self.folder / "long.wav", "wb") as file:
                file.write(wav_header(size))
                file.seek(44 + length)
                file.write(INFO)
            # The output's header has the length, so the rest need not be waited for.
            command = [GYRE, "filter", "long.wav", "-", *self.wire()]
            with subprocess.Popen(command, cwd=self.folder, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as run:
                header = run.stdout.read(200)
                run.stdout.close()
                warnings = run.stderr.read().decode()
            self.assertEqual((header[:4], b"A title" in header), (b"RF64", True))
            self.assertEqual(struct.unpack_from("<Q", header, header.index(b"ds64") + 16)[0], length)
            self.assertEqual("unfinished" in warnings, size == 0, warnings)

    def test_24_bits_in_4_byte_slots(self):
        tone = np.round(0.001 * 2**23 * np.sin(np.arange(4800) / 20)).astype("<i4")
        header = wav_header(tone.nbytes, channels=1, bits=24, frame_bytes=4)
        for slots, where in [(tone, "lower"), (tone & 0xFFFFFF, "lower"), (tone << 8, "upper")]:
            self.write_bytes("in.wav", header + slots.tobytes())
            np.testing.assert_array_equal(self.samples("in.wav", f"the {where} three bytes"), tone / 2**23)
        self.write_bytes("in.wav", header + (tone / 7).astype("<f4").tobytes())
        self.assert_unread("in.wav", "24 bits in 4-byte slots")

    def test_joined_files_are_refused(self):
        whole = wav_header(X.nbytes) + X.tobytes()
        self.assert_unread(self.write_bytes("in.wav", whole + INFO + whole), "a second WAV header")
        self.assert_unread(self.write_bytes("in.wav", whole + chunk(b"data", bytes(8))), "a second chunk of audio")

    def test_a_name_or_a_tag_is_no_sign_of_truncation(self):
        title = chunk(b"LIST", b"INFO" + chunk(b"INAM", b"seems to be truncated\0"))
        name = self.write_bytes("truncated_take.wav", wav_header(X.nbytes) + X.tobytes() + title)
        self.assertEqual(len(self.samples(name)), X.size)
        self.gyre("filter", name, "a truncated file.paf", *self.wire())
        self.assertEqual(len(self.samples("a truncated file.paf")), X.size)


class Codecs(ReadingTest):
    def setUp(self):
        super().setUp()
        # Loud and then quiet, so that the first frames of a variable bit rate misjudge the length.
        x = np.concatenate([noise(5000, 2), noise(40000, 2, 1e-4)])
        self.write_bytes("in.wav", wav_header(x.size * 2) + (x * 32768).astype("<i2").tobytes())

    def test_silent_runs_agree_with_ffmpeg(self):
        outputs = {
            f"{codec}.{kind}": f"-c:a pcm_{codec}"
            for kind in ["wav", "w64"]
            for codec in ["u8", "s24le", "f32le", "f64le", "alaw"]
        }
        outputs |= {
            f"{codec}.{kind}": f"-c:a pcm_{codec}"
            for kind in ["aiff", "caf", "au"]
            for codec in ["s8", "s24be", "f32be", "mulaw"]
        }
        outputs |= {f"pipe.{kind}": "-seekable 0" for kind in ["wav", "caf", "au", "flac", "opus"]}
        outputs |= {"sowt.aiff": "-c:a pcm_s16le", "mp3.wav": "-c:a libmp3lame", "pipe.mp3": "-q:a 2 -seekable 0"}
        outputs |= {"vbr.mp3": "-q:a 2", "low.mp3": "-ar 22050 -ac 1", "lower.mp3": "-ar 8000"}
        self.ffmpeg("in.wav", outputs)
        for name, expected in zip(outputs, self.ffmpeg_samples(*outputs)):
            with self.subTest(name):
                np.testing.assert_allclose(self.samples(name), expected, rtol=0, atol=1e-5)

    def test_saved_pipes_with_sizes_of_0_are_read_whole(self):
        for name in self.ffmpeg("in.wav", {"a.wav": "-rf64 always -seekable 0", "a.aiff": "-seekable 0"}):
            np.testing.assert_array_equal(self.samples(name, "unfinished"), self.samples("in.wav"))

    def test_chains_are_read_link_by_link(self):
        for kind in ["ogg", "opus", "mp3", "flac"]:
            with self.subTest(kind):
                first, second, mono = self.ffmpeg(
                    "in.wav", {f"a.{kind}": "", f"b.{kind}": "-t 0.5", f"c.{kind}": "-t 0.1 -ac 1"}
                ).values()
                expected = np.concatenate([self.samples(f"a.{kind}"), self.samples(f"b.{kind}")])
                self.assertEqual(len(expected), 2 * (45000 + 24000))
                name = self.write_bytes(f"chain.{kind}", first + second + ID3V1)
                np.testing.assert_array_equal(self.samples(name, "chain of 2 streams"), expected)
                self.gyre("filter", name, "out.raw", *E8, "--zero-phase", "--format", "f64")
                both_ways = signal.sosfiltfilt(E8_SOS, expected.reshape(-1, 2), axis=0).ravel()
                self.assertGreater(snr_db(both_ways, np.fromfile(self.folder / "out.raw")), 180)
                self.assert_unread(self.write_bytes(name, first + mono), "differ in rate or channels")

    def test_tags_are_passed_over_and_damage_is_reported(self):
        files = self.ffmpeg(
            "in.wav", {"a.mp3": "", "b.mp3": "-write_xing 0", "a.flac": "", "a.ogg": "-page_duration 100000"}
        )
        for name, data in files.items():
            with self.subTest(name):
                whole = self.samples(name)
                np.testing.assert_array_equal(self.samples(self.write_bytes(name, ID3V2 + data + APE + ID3V1)), whole)
                middle = len(data) * 3 // 4
                self.write_bytes(name, data[:middle] + b"\x55" * 700 + data[middle + 700 :])
                if name == "a.flac":
                    self.assert_unread(name, "damaged")
                else:
                    self.samples(name, "damaged" if name == "a.ogg" else "neither MPEG frames nor tags")
        self.samples(self.write_bytes("cut.mp3", files["b.mp3"][:-100]), "truncated")
        longer = self.samples(
            self.write_bytes("more.mp3", files["a.mp3"] + files["b.mp3"]), "more than its header says"
        )
        self.assertGreater(len(longer), 4 * 45000)

    def test_what_is_not_read_is_named(self):
        files = {
            "a.voc": "-c:a pcm_s16le",
            "a.oga": "",
            "a.m4a": "-t 0.1",
            "a.wv": "",
            "two.ogg": "-map 0 -map 0",
            "low.opus": "-ar 16000",
        }
        self.ffmpeg("in.wav", files)
        for name, cause in [
            ("a.voc", "several blocks"),
            ("a.oga", "FLAC in Ogg"),
            ("a.m4a", "M4A"),
            ("a.wv", "WavPack"),
        ]:
            self.assert_unread(name, cause)
        self.assertEqual(len(self.samples("two.ogg", "another stream (Vorbis)")), 2 * 45000)
        self.assertEqual(len(self.samples("low.opus", "decoded at 16000 Hz")), 2 * 15000)


class InPlace(ReadingTest):
    def test_audio_in_doubt_is_never_overwritten(self):
        os.symlink("in.wav", self.folder / "link.wav")
        raw = ["--raw", "s16", "--channels", 2, "--rate", 48000]
        for size, flags in [(0, []), (400, []), (2 * X.nbytes, []), (X.nbytes, raw)]:
            data = wav_header(size) + X.tobytes()
            self.write_bytes("in.wav", data)
            for source, target in [
                ("in.wav", "in.wav"),
                ("in.wav", "link.wav"),
                ("link.wav", "./in.wav"),
                ("-", "in.wav"),
            ]:
                with open(self.folder / "in.wav", "rb") as file:
                    self.assert_refused(1, "will not overwrite", "filter", source, target, *E8, *flags, stdin=file)
                self.assertEqual((self.folder / "in.wav").read_bytes(), data)

    def test_nor_through_a_pipe(self):
        data = wav_header(400) + X.tobytes()
        result = self.pipe(data, "-", self.write_bytes("in.wav", data), *E8, status=1)
        self.assertIn(b"may be the input", result.stderr)
        self.assertEqual((self.folder / "in.wav").read_bytes(), data)

    def test_a_saved_pipe_is_in_no_doubt(self):
        self.write_bytes("in.wav", wav_header(0xFFFFFFFF) + X.tobytes())
        self.assertEqual(self.gyre("filter", "in.wav", "in.wav", *self.wire()).stderr, "")
        np.testing.assert_array_equal(self.ffmpeg_samples("in.wav")[0], X.ravel() / 32768)
