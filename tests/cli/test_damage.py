"""Compressed audio that is damaged, or joined to something else, is never lost in silence."""

import re
import subprocess

import numpy as np

from output_support import WritingTest, loud, wave

X = loud(60000, 1) // 4
ID3V1 = b"TAG" + bytes(125)
ID3V2 = b"ID3\3\0\0\0\0\0\x10" + b"TIT2\0\0\0\6\0\0\0Title"


class Damage(WritingTest):
    def setUp(self):
        super().setUp()
        self.write_bytes("in.wav", wave(X))

    def assert_kept_from_overwriting(self, name, data):
        self.write_bytes(name, data)
        self.gyre("filter", name, name, *self.wire(), status=1)
        self.assertEqual((self.folder / name).read_bytes(), data)

    def test_a_wrong_bit_in_any_ogg_page(self):
        for name, data in self.ffmpeg("in.wav", dict.fromkeys(["a.ogg", "a.opus"], "-page_duration 400000")).items():
            pages = [found.start() for found in re.finditer(b"OggS", data)][2:]
            self.assertGreater(len(pages), 2)
            for page in pages:
                damaged = bytearray(data)
                damaged[page + 100] ^= 1
                self.assertLess(len(self.samples(self.write_bytes(name, damaged), "damaged")), len(X))

    def test_another_format_joined_on(self):
        files = self.ffmpeg("in.wav", dict.fromkeys(["a.flac", "a.ogg", "a.mp3"], "")) | {"in.wav": wave(X)}
        for first in ["a.flac", "a.ogg", "a.mp3"]:
            for second in files.keys() - {first}:
                with self.subTest(first=first, second=second):
                    self.assert_kept_from_overwriting(first, files[first] + files[second])
        np.testing.assert_array_equal(
            self.samples(self.write_bytes("a.flac", files["a.flac"] + wave(X)), "after its last FLAC block"),
            X.ravel() / 32768,
        )

    def test_tags_between_joined_flac_files(self):
        flac = self.ffmpeg("in.wav", {"a.flac": ""})["a.flac"]
        for between in [ID3V1, ID3V2, ID3V1 + ID3V2 + bytes(50)]:
            samples = self.samples(self.write_bytes("a.flac", flac + between + flac), "chain of 2 streams")
            np.testing.assert_array_equal(samples, np.tile(X.ravel(), 2) / 32768)

    def test_whole_flac_blocks_missing(self):
        for options in ["", "-seekable 0"]:
            flac = self.ffmpeg("in.wav", {"a.flac": options})["a.flac"]
            mark = flac[flac.index(b"\xff\xf8") :][:4]
            self.write_bytes("a.flac", flac[: flac.index(mark + b"\3")] + flac[flac.index(mark + b"\4") :])
            self.assert_unread("a.flac", "FLAC blocks are missing after frame 13824")

    def test_flac_of_every_block_length_and_rate_is_whole(self):
        outputs = {f"{size}.flac": f"-frame_size {size}" for size in [16, 192, 256, 1000, 1152, 32768]}
        outputs |= {f"{rate}.flac": f"-af asetrate={rate}" for rate in [11000, 11025, 100010]}
        for name in self.ffmpeg("in.wav", outputs):
            np.testing.assert_array_equal(self.samples(name), X.ravel() / 32768, name)

    def test_flac_streams_copied_into_one_are_read_whole(self):
        self.ffmpeg("in.wav", {"a.flac": ""})
        self.run_ffmpeg("-stream_loop 1 -i a.flac -c copy b.flac")
        np.testing.assert_array_equal(self.samples("b.flac", "unfinished"), np.tile(X.ravel(), 2) / 32768)

    def test_flac_blocks_may_be_numbered_by_frame_without_saying_so(self):
        def checksum(data, polynomial, bits):
            remainder = int.from_bytes(data, "big") << bits
            while remainder >> bits:
                remainder ^= polynomial << (remainder.bit_length() - bits - 1)
            return remainder.to_bytes(bits // 8, "big")

        def constant_block(first, frames, level):
            header = bytes([0xFF, 0xF8, 0x6A, 0x08, first, frames - 1])
            block = header + checksum(header, 0x107, 8) + bytes([0, level, 0])
            return block + checksum(block, 0x18005, 16)

        stream_info = bytes([0, 16, 0, 40]) + bytes(6) + (48000 << 44 | 15 << 36 | 76).to_bytes(8, "big") + bytes(16)
        blocks = constant_block(0, 40, 1) + constant_block(40, 16, 2) + constant_block(56, 20, 3)
        samples = self.samples(self.write_bytes("a.flac", b"fLaC\x80\0\0\x22" + stream_info + blocks))
        np.testing.assert_array_equal(samples, np.repeat([1, 2, 3], [40, 16, 20]) / 128)

    def test_alac_that_libsndfile_would_garble(self):
        deep = "-c:a alac -sample_fmt s32p"
        self.ffmpeg("in.wav", {"plain.caf": f"{deep} -ac 2 -compression_level 0", "many.caf": f"{deep} -ac 6"})
        self.assert_unread("plain.caf", "24-bit ALAC with uncompressed packets")
        self.samples("many.caf", "ALAC of several channels")

    def test_mp3_with_a_cut_tag_or_a_missing_frame(self):
        mp3 = self.ffmpeg("in.wav", {"a.mp3": "-b:a 64k -id3v2_version 0"})["a.mp3"]
        self.write_bytes("a.mp3", mp3 + b"ID3\3\0\0\0\x7f\0\0" + mp3)
        self.assertEqual(len(self.samples("a.mp3", "neither MPEG frames nor tags")), 2 * len(X))
        frame_bytes = 144 * 64000 // 48000
        self.samples(self.write_bytes("a.mp3", mp3[:-frame_bytes]), "truncated")
        self.assert_unread(self.write_bytes("broadcast", mp3[1000:]), "MPEG audio that begins inside a frame")

    def test_mp3_that_the_decoder_cannot_take_is_named(self):
        mp3 = bytearray(self.ffmpeg("in.wav", {"a.mp3": "-b:a 64k -id3v2_version 0 -write_xing 0"})["a.mp3"])
        self.assert_unread(self.write_bytes("a.mp3", mp3[:192]), "of a single frame")
        mp3[2::192] = bytes(byte & 15 for byte in mp3[2::192])
        for data in [mp3, ID3V2 + mp3]:
            self.assert_unread(self.write_bytes("a.mp3", data), "MP3 with a free bit rate")

    def test_aac_is_named(self):
        aac = self.ffmpeg("in.wav", {"a.aac": ""})["a.aac"]
        for data in [aac, ID3V2 + aac]:
            self.assert_unread(self.write_bytes("a.aac", data), "it is AAC")

    def test_a_decoder_goes_through_a_long_file_twice(self):
        # More than zero phase keeps in memory, and of an odd length for VOX, which has two samples to a byte.
        command = "sox -D -n -r 8000 -c 1 long.vox synth 1200 sine 300 vol 0.3"
        subprocess.run(command.split(), cwd=self.folder, check=True)
        self.gyre("filter", "long.vox", "long.wav", *self.wire())
        for cutoff in [500, 0.01]:
            design = ["--family", "butter", "--order", 3, "--highpass", cutoff, "--zero-phase", "--format", "f32"]
            for name in ["long.vox", "long.wav"]:
                self.gyre("filter", name, f"{name}.raw", *design, "--precision", "f64")
            np.testing.assert_allclose(
                *(np.fromfile(self.folder / f"long.{kind}.raw", "<f4") for kind in ["vox", "wav"]), atol=1e-6
            )
