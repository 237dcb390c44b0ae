import struct

import numpy as np
from scipy import signal

from output_support import WritingTest, aiff, apple_chunks, caf, caf_chunk, loud, raw_flags, wave
from support import E8, E8_SOS, chunk, chunks_of, noise, snr_db
from test_metadata import CUES, INSTRUMENT, MARKERS, SAMPLER

X = loud(2001, 1) // 8


class Samples(WritingTest):
    def decimated(self, x, *flags):
        arguments = ["-", "-", *raw_flags("f32", x.shape[1]), *flags]
        from_pipe = np.frombuffer(self.pipe(x.tobytes(), *arguments).stdout, "<f4").reshape(-1, x.shape[1])
        self.gyre("filter", self.write_bytes("in.raw", x.tobytes()), "out.raw", *arguments[2:])
        from_file = np.fromfile(self.folder / "out.raw", "<f4").reshape(-1, x.shape[1])
        np.testing.assert_allclose(from_pipe, from_file, atol=2e-6)
        return from_file

    def test_equal_scipys_with_frames_dropped(self):
        x = noise(100003, 3).astype("<f4")
        for flags, run in [([], signal.sosfilt), (["--zero-phase"], signal.sosfiltfilt)]:
            for factor in [1, 7, 16]:
                expected = run(E8_SOS, x.astype(float), axis=0)[::factor]
                self.assertGreater(snr_db(expected, self.decimated(x, *E8, *flags, "--decimate", factor)), 115)

    def test_with_no_design_keep_the_band_and_stop_its_aliases(self):
        time = np.arange(60000)[:, None]
        for factor in [4, 10]:
            x = np.cos(np.pi * time * np.array([0, 0.33, 0.8, 1.2, 2.5]) / factor).astype("<f4")
            for flags in [[], ["--zero-phase"]]:
                y = self.decimated(x, *flags, "--decimate", factor)[1000:5000]
                gains = 10 * np.log10(np.mean(y.astype(float) ** 2, axis=0) / np.mean(x**2, axis=0))
                np.testing.assert_array_less(np.abs(gains[:3]), 0.05)
                np.testing.assert_array_less(gains[3:], -100)

    def test_of_kept_channels_are_dropped_but_not_filtered(self):
        x = noise(30001, 3).astype("<f4")
        y = self.decimated(x, "--decimate", 6, "--zero-phase", "--keep-channels", 2)
        np.testing.assert_array_equal(y[:, 1], x[::6, 1])
        self.assertLess(np.std(y[:, 0]), np.std(x) / 2)


class Header(WritingTest):
    def test_has_the_new_rate_and_length(self):
        self.write_bytes("in.wav", wave(X))
        for name in ["out.wav", "out.flac", "out.aiff", "out.caf", "out.au"]:
            self.copy("in.wav", name, "--decimate", 4)
            self.assertEqual(self.probe(name)["streams"][0]["sample_rate"], "12000")
            np.testing.assert_array_equal(self.ffmpeg_samples(name)[0] * 32768, X[::4, 0])
        streamed = chunks_of(self.pipe(wave(X), "-", "-", *self.wire(), "--decimate", 4).stdout)
        self.assertEqual(struct.unpack_from("<I", streamed[b"fmt "], 4)[0], 12000)

    def test_holds_a_fraction_or_is_refused(self):
        self.write_bytes("in.wav", wave(X))
        self.assert_refused(2, "6857.14", "filter", "in.wav", "out.wav", "--decimate", 7)
        self.assert_refused(1, "Opus takes", "filter", "in.wav", "out.opus", "--decimate", 5)
        description = apple_chunks(self.copy("in.wav", "out.caf", "--decimate", 7))[b"desc"]
        self.assertEqual(struct.unpack_from(">d", description)[0], 48000 / 7)
        for factor in [0, 4097]:
            self.assert_refused(2, "give 1 to 4096", "filter", "in.wav", "out.wav", "--decimate", factor)
        self.assert_refused(2, "--family", "filter", "in.wav", "out.wav", "--decimate", 2, "--lowpass", 100)

    def test_with_a_fraction_sets_the_next_design(self):
        tone = (16000 * np.sin(2 * np.pi * np.arange(400000) / 1000)).astype("<i2")
        self.copy(
            self.write_bytes("in.raw", tone.tobytes()), "slow.aiff", *raw_flags("s16", 1, 1000), "--decimate", 128
        )
        self.gyre("filter", "slow.aiff", "out.raw", *"--family butter --order 8 --lowpass 1".split())
        self.assertAlmostEqual(np.std(np.fromfile(self.folder / "out.raw", "<i2")[1000:]), 8000, delta=20)
        self.assert_refused(2, "1.5625 Hz", "filter", "slow.aiff", "out.wav", "--decimate", 5)
        self.assert_refused(2, "under 1 Hz", "filter", "slow.aiff", "out.aiff", "--decimate", 8)


class Positions(WritingTest):
    def test_in_wav_are_scaled(self):
        region = chunk(
            b"LIST", b"adtl" + chunk(b"labl", b"\1\0\0\0ab\0") + chunk(b"ltxt", struct.pack("<II12x", 1, 402))
        )
        broadcast = chunk(b"bext", struct.pack("<338xQ256x", 48000 * 3600 * 30))
        cart = chunk(b"cart", struct.pack("<684x4sI4xI1348x", b"SEG1", 1200, 0xFFFFFFFF))
        self.write_bytes("in.wav", wave(X, CUES, region, SAMPLER, broadcast, cart, chunk(b"iXML", b"<BWFXML/>")))
        found = chunks_of(self.copy("in.wav", "out.wav", "--decimate", 4, warning="old rate.*iXML"))
        self.assertEqual(struct.unpack("<8xI12xI4xI12xI", found[b"cue "]), (2, 2, 5, 5))
        self.assertEqual(struct.unpack("<8xI32xII8x", found[b"smpl"]), (83333, 25, 224))
        self.assertEqual(struct.unpack("<32xI12x", found[b"LIST"]), (101,))
        self.assertEqual(struct.unpack_from("<Q", found[b"bext"], 338), (12000 * 3600 * 30,))
        self.assertEqual(struct.unpack_from("<I4xI", found[b"cart"], 688), (300, 0xFFFFFFFF))

    def test_in_aiff_and_between_containers_are_scaled(self):
        self.write_bytes("in.aiff", aiff(X, MARKERS, INSTRUMENT))
        markers = apple_chunks(self.copy("in.aiff", "out.aiff", "--decimate", 4))[b"MARK"]
        self.assertEqual(struct.unpack(">4xI6xI4x", markers), (25, 225))
        sampler = chunks_of(self.copy("in.aiff", "out.wav", "--decimate", 4))[b"smpl"]
        self.assertEqual(struct.unpack("<8xI32xII8x", sampler), (83333, 25, 224))

    def test_in_caf_are_scaled(self):
        def marker(position):
            return struct.pack(">4sd16x", b"rbeg", position)

        def parts(factor):
            regions = (
                struct.pack(">II8xI", 0, 2, 1) + marker(10 / factor) + struct.pack(">8xI", 1) + marker(800 / factor)
            )
            return {b"mark": struct.pack(">II", 0, 2) + marker(100 / factor) + marker(900 / factor), b"regn": regions}

        self.write_bytes("in.caf", caf(X, *(caf_chunk(*part) for part in parts(1).items())))
        found = apple_chunks(self.copy("in.caf", "out.caf", "--decimate", 4))
        self.assertEqual({name: found[name] for name in parts(4)}, parts(4))

    def test_in_comments_are_scaled(self):
        self.ffmpeg(
            self.write_bytes("in.wav", wave(X)),
            {"in.flac": "-metadata LOOPSTART=402 -metadata LOOPLENGTH=1598 -metadata LOOPEND=403"},
        )
        self.copy("in.flac", "out.flac", "--decimate", 4)
        tags = self.probe("out.flac")["format"]["tags"]
        self.assertEqual((tags["LOOPSTART"], tags["LOOPLENGTH"], tags["LOOPEND"]), ("100", "400", "101"))
        self.copy("in.flac", "out.opus", "--decimate", 4, warning="check this metadata.*LOOPSTART")
