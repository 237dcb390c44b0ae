import resource

import numpy as np
from scipy.io import loadmat, wavfile

from output_support import WritingTest, apple_chunks, loud, raw_flags, wave
from support import chunk, chunks_of

EVERY = ["s16", "s24", "s32", "f32", "f64"]
MAIN = dict.fromkeys(["wav", "rf64", "w64", "aiff", "caf", "au"], EVERY)
# With the most channels that each is tried with.
OTHERS = {
    "flac": (["s16", "s24"], 8),
    "sph": (["s16", "s24", "s32"], 9),
    "sf": (["s16", "s32", "f32"], 9),
    "pvf": (["s16", "s32"], 9),
    "paf": (["s16"], 9),
    "voc": (["s16"], 2),
    "avr": (["s16"], 2),
    "iff": (["s16"], 1),
}


def stored(x, encoding):
    """What a file should hold for these samples."""
    if encoding[0] == "f":
        return x
    top = 2.0 ** (int(encoding[1:]) - 1)
    return np.clip(np.rint(np.nan_to_num(x) * top), -top, top - 1) / top


def wild(frames, channels):
    """Past full scale, with a NaN if there is room."""
    x = loud(frames, channels) / np.float32(20000)
    x[1:2, -1] = np.nan
    return x.astype("<f4")


def decoded(data, encoding, order):
    if encoding == "s24":
        wide = np.insert(np.frombuffer(data, "u1").reshape(-1, 3), 3 if order == ">" else 0, 0, axis=1)
        return decoded(wide.tobytes(), "s32", order)
    bits = int(encoding[1:])
    if encoding[0] == "f":
        return np.frombuffer(data, f"{order}f{bits // 8}")
    return np.frombuffer(data, f"{order}i{bits // 8}") / 2.0 ** (bits - 1)


class RoundTrips(WritingTest):
    def write_wild(self, frames, channels, extension, encoding):
        x = wild(frames, channels)
        name = f"{frames}x{channels}{encoding}.{extension}"
        flags = ["--format", encoding] if encoding else []
        self.gyre(
            "filter", self.write_bytes("in.raw", x.tobytes()), name, *self.wire(), *raw_flags("f32", channels), *flags
        )
        return name, stored(x.astype(float), encoding or "f32").ravel()

    def assert_read_back(self, expected):
        for name, samples in zip(expected, self.ffmpeg_samples(*expected)):
            np.testing.assert_array_equal(samples, expected[name], name)

    def test_ffmpeg_reads_every_lossless_container_and_encoding(self):
        offered = {**{extension: (EVERY, 63) for extension in MAIN}, **OTHERS}
        for extension, (encodings, most) in offered.items():
            # ffmpeg opens no empty file of these two kinds.
            shapes = {(1, 1), (1001, 1), (31, most)} | (set() if extension in ["w64", "voc"] else {(0, 1)})
            self.assert_read_back(dict(self.write_wild(*shape, extension, e) for shape in shapes for e in encodings))

    def test_ffmpeg_reads_wide_float_files(self):
        expected = dict(self.write_wild(100, 384, extension, "f32") for extension in MAIN)
        outputs = [f"-map {index} -f f32le {name}.f32" for index, name in enumerate(expected)]
        self.run_ffmpeg(" ".join([f"-i {name}" for name in expected] + outputs))
        for name, samples in expected.items():
            np.testing.assert_array_equal(np.fromfile(self.folder / f"{name}.f32", "<f4"), samples, name)

    def test_1024_channels_and_empty_files_hold_exactly_their_samples(self):
        # That is more channels than ffmpeg takes.
        bodies = {
            "wav": ("<", lambda data: chunks_of(data)[b"data"]),
            "rf64": ("<", lambda data: chunks_of(data)[b"data"]),
            "w64": ("<", lambda data: data[data.index(b"data") + 24 :]),
            "aiff": (">", lambda data: apple_chunks(data)[b"SSND"][8:]),
            "caf": (">", lambda data: apple_chunks(data)[b"data"][4:]),
            "au": (">", lambda data: data[int.from_bytes(data[4:8], "big") :]),
            "raw": ("<", lambda data: data),
        }
        for extension, (order, body) in bodies.items():
            for encoding, frames in [*((encoding, 3) for encoding in EVERY), ("f32", 1), ("f32", 0)]:
                name, expected = self.write_wild(frames, 1024, extension, encoding)
                np.testing.assert_array_equal(
                    decoded(body((self.folder / name).read_bytes()), encoding, order), expected, name
                )
                if extension != "raw" and encoding == "f32":
                    self.gyre("filter", name, "back.raw", *self.wire())
                    np.testing.assert_array_equal(np.fromfile(self.folder / "back.raw", "<f4"), expected, name)

    def test_scipy_reads_wav_and_matlab_files(self):
        for frames, channels in [(0, 1), (1, 1), (3, 1024)]:
            for encoding in ["s16", "s32", "f32", "f64"]:
                scale = 1 if encoding[0] == "f" else 2.0 ** (int(encoding[1:]) - 1)
                name, expected = self.write_wild(frames, channels, "wav", encoding)
                np.testing.assert_array_equal(wavfile.read(self.folder / name)[1].ravel() / scale, expected)
                name, expected = self.write_wild(frames, channels, "mat", encoding)
                np.testing.assert_array_equal(loadmat(self.folder / name)["wavedata"].T.ravel() / scale, expected)

    def test_htk_and_mpc_files_hold_their_samples(self):
        x = loud(101, 1)
        self.write_bytes("in.raw", x.tobytes())
        self.assertEqual(self.copy("in.raw", "out.htk", *raw_flags("s16", 1, 16000))[12:], x.astype(">i2").tobytes())
        self.assertEqual(self.copy("in.raw", "out.mpc", *raw_flags("s16", 1))[42:], x.tobytes())

    def test_encodings_that_only_the_input_can_choose_are_kept(self):
        sources = {
            f"{law}.{kind}": f"-c:a pcm_{law}"
            for law in ["mulaw", "alaw"]
            for kind in ["wav", "w64", "aiff", "caf", "au"]
        }
        sources |= {"u8.wav": "-c:a pcm_u8", "s8.aiff": "-c:a pcm_s8", "s8.caf": "-c:a pcm_s8", "s8.au": "-c:a pcm_s8"}
        # An odd number of bytes, except where ffmpeg would pad them itself.
        self.ffmpeg(
            self.write_bytes("in.wav", wave(loud(1001, 1))),
            {k: v + (" -af atrim=end_sample=1000" if "w64" in k else "") for k, v in sources.items()},
        )
        pairs = {f"out-{name}": name for name in sources} | {
            f"u8.{kind}": "u8.wav" for kind in ["aiff", "caf", "flac", "w64"]
        }
        originals = dict(zip(sources, self.ffmpeg_samples(*sources)))
        for target, source in pairs.items():
            self.copy(source, target)
        self.assert_read_back({target: originals[source] for target, source in pairs.items()})
        self.assertEqual(chunks_of((self.folder / "out-mulaw.wav").read_bytes())[b"fmt "][0], 7)
        for name in sources:
            self.assertEqual(*(self.probe(each)["streams"][0]["codec_name"] for each in [name, f"out-{name}"]))
        self.copy("mulaw.wav", "other.au")
        self.assertEqual(self.probe("other.au")["streams"][0]["codec_name"], "pcm_s16be")

    def test_lossy_files_keep_their_length_and_level(self):
        # Long enough for two Ogg pages, since ffmpeg miscounts a Vorbis stream of one.
        tone = np.sin(np.arange(200000) / 20)[:, None] * [1, 0.3]
        # The reference decoder of Opus clips at full scale.
        levels = {"out.ogg": 7.5, "out.opus": 0.9, "out.mp3": 7.5}
        for name, level in levels.items():
            self.copy(self.write_bytes("tone.raw", (level * tone).astype("<f4").tobytes()), name, *raw_flags("f32", 2))
        for name, samples in zip(levels, self.ffmpeg_samples(*levels)):
            self.assertEqual(samples.size, tone.size, name)
            self.assertLess(np.std(samples / levels[name] - tone.ravel()), 0.03, name)

    def test_lossy_encoders_survive_any_number(self):
        x = wild(9000, 2)
        x[[100, 200, 300], 0] = [np.inf, -np.inf, 3e38]
        x[4000:] *= 1e6
        self.write_bytes("wild.raw", x.tobytes())
        names = []
        for extension, most in [("ogg", 9), ("opus", 9), ("mp3", 2)]:
            self.copy("wild.raw", f"wild.{extension}", *raw_flags("f32", 2), warning="clipped.*lower the gain")
            names += [
                f"wild.{extension}",
                self.write_wild(1, 1, extension, "")[0],
                self.write_wild(3, most, extension, "")[0],
            ]
        for name, samples in zip(names, self.ffmpeg_samples(*names)):
            self.assertLess(np.max(np.abs(samples)), 100, name)
        self.assertEqual(self.samples(self.write_wild(3, 255, "opus", "")[0]).size, 3 * 255)
        self.assertEqual(self.samples(self.write_wild(0, 1, "ogg", "")[0]).size, 0)

    def test_codecs_that_cannot_be_written_become_pcm(self):
        sources = {
            "alac16.caf": "-c:a alac",
            "alac24.caf": "-c:a alac -sample_fmt s32p",
            "ima.wav": "-c:a adpcm_ima_wav",
            "ms.wav": "-c:a adpcm_ms",
            "mp3.wav": "-c:a libmp3lame",
        }
        self.ffmpeg(self.write_bytes("in.wav", wave(loud(9000, 2) // 4)), sources)
        expected = {}
        for name in sources:
            result = self.gyre("filter", name, f"out-{name}", *self.wire(3))
            self.assertRegex(result.stderr, "gets .* samples, since .* cannot be written reliably")
            self.gyre("filter", name, "exact.raw", *self.wire(3), "--format", "f64", "--precision", "f32")
            encoding = {"alac24.caf": "s24", "mp3.wav": "f32"}.get(name, "s16")
            expected[f"out-{name}"] = stored(np.fromfile(self.folder / "exact.raw"), encoding)
        np.testing.assert_array_equal(expected["out-alac24.caf"], (loud(9000, 2) // 4).ravel() * 3 / 32768)
        self.assert_read_back(expected)

    def test_little_endian_aiff_takes_any_format(self):
        x = loud(100, 2)
        self.ffmpeg(self.write_bytes("in.wav", wave(x)), {"sowt.aiff": "-c:a pcm_s16le"})
        for encoding in EVERY:
            self.copy("sowt.aiff", f"{encoding}.aiff", "--format", encoding)
        self.assert_read_back({f"{encoding}.aiff": x.ravel() / 32768 for encoding in EVERY})

    def test_sensor_files_are_written_back_as_they_came(self):
        data = loud(300, 3).tobytes()
        self.write_bytes("in.raw", data)
        for encoding, name in [("u16", "out.dat"), ("s24", "out.bin"), ("s16", "OUT.DAT")]:
            self.assertEqual(self.copy("in.raw", name, *raw_flags(encoding, 3)), data)
        signed = (loud(300, 3) ^ np.int16(-32768)).tobytes()
        self.assertEqual(self.copy("in.raw", "out.raw", *raw_flags("u16", 3), "--format", "s16"), signed)
        self.assertEqual(chunks_of(self.copy("in.raw", "out.wav", *raw_flags("u16", 3)))[b"data"], signed)

    def test_what_would_not_read_back_is_refused(self):
        self.write_bytes("in.raw", bytes(2 * 256))
        self.write_bytes("empty.raw", b"")
        for status, message, source, target, flags in [
            (2, "Sound Designer II", "in.raw", "out.sd2", raw_flags("s16", 1)),
            (2, "MIDI sample dump", "in.raw", "out.sds", raw_flags("s16", 1)),
            (2, "FastTracker", "in.raw", "out.xi", raw_flags("s16", 1)),
            (2, "holds only A-law", "in.raw", "out.wve", raw_flags("s16", 1, 8000)),
            (2, "1 channels of s24", "in.raw", "out.paf", [*raw_flags("s16", 1), "--format", "s24"]),
            (2, "cannot hold 256 channels", "in.raw", "out.ogg", raw_flags("s16", 256)),
            (2, "u16 is only for raw", "in.raw", "out.wav", [*raw_flags("s16", 1), "--format", "u16"]),
            (1, "read back as 256 of 1 at 48076 Hz", "in.raw", "out.htk", raw_flags("s16", 1)),
            (1, "do not read back", "empty.raw", "out.opus", raw_flags("s16", 1)),
            (1, "cannot be empty", "empty.raw", "out.mp3", raw_flags("s16", 1)),
            *(
                (1, "cannot write", "in.raw", f"out.{kind}", raw_flags("s16", 1, 999999))
                for kind in ["ogg", "opus", "mp3", "flac", "iff"]
            ),
        ]:
            self.assert_refused(status, message, "filter", source, target, *self.wire(), *flags)

    def test_a_refusal_names_its_cause(self):
        self.write_bytes("empty.raw", b"")
        for status, message, target, flags in [
            (2, "6 channels, but at most 2; write", "out.mp3", raw_flags("s16", 6)),
            (2, "385 channels, but at most 8; write", "out.flac", raw_flags("s16", 385)),
            (2, "FLAC has no floats; give --format s24", "out.flac", raw_flags("f32", 1)),
            (2, "leave out --format", "out.ogg", [*raw_flags("s16", 1), "--format", "s16"]),
            (1, "384000 Hz, and Vorbis takes at most 200 kHz", "out.ogg", raw_flags("s16", 1, 384000)),
            (1, "44100 Hz, and Opus takes", "out.opus", raw_flags("s16", 1, 44100)),
            (1, "96000 Hz, and MP3 takes", "out.mp3", raw_flags("s16", 1, 96000)),
        ]:
            self.assert_refused(status, message, "filter", "empty.raw", target, *self.wire(), *flags)

    def test_infinity_is_not_blamed_on_the_gain(self):
        self.write_bytes("in.raw", np.array([0, np.inf, np.nan, 0], "<f4").tobytes())
        self.copy("in.raw", "out.mp3", *raw_flags("f32", 1), warning=r"\A[^\n]*holds NaN or infinity[^\n]*\n\Z")

    def test_a_disk_that_fills_at_any_point_leaves_the_old_file(self):
        self.write_bytes("in.wav", wave(loud(5000, 1), chunk(b"LIST", b"INFO" + chunk(b"ICMT", b"x" * 1900))))
        for name in ["out.wav", "out.aiff", "out.caf", "out.flac", "out.ogg", "out.opus", "out.mp3"]:
            size = len(self.copy("in.wav", name))
            self.write_text(name, "precious")
            for room in [10, size // 2, size - 1]:

                def limit(room=room):
                    resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))

                self.assert_refused(1, "File too large", "filter", "in.wav", name, *self.wire(), preexec_fn=limit)
            self.assertEqual((self.folder / name).read_text(), "precious")
