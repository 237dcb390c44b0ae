import re
import struct
import subprocess

import numpy as np

from output_support import WritingTest, aiff, aiff_chunk, apple_chunks, caf, caf_chunk, wave
from support import chunk, chunks_of

# In the order of a WAVE mask's bits, each with its own tone.
TONES = {
    "FL": 300,
    "FR": 500,
    "FC": 700,
    "LFE": 60,
    "BL": 1100,
    "BR": 1300,
    "FLC": 1500,
    "FRC": 1700,
    "BC": 1900,
    "SL": 2100,
    "SR": 2300,
}
LAYOUTS = {
    "3.0": "FL FR FC",
    "2.1": "FL FR LFE",
    "3.1": "FL FR FC LFE",
    "quad": "FL FR BL BR",
    "5.0": "FL FR FC BL BR",
    "5.1": "FL FR FC LFE BL BR",
    "5.1(side)": "FL FR FC LFE SL SR",
    "6.1": "FL FR FC LFE BC SL SR",
    "7.1": "FL FR FC LFE BL BR SL SR",
}
VORBIS = ["3.0", "quad", "5.0", "5.1", "6.1", "7.1"]


def pitches(speakers):
    return [TONES[speaker] for speaker in speakers.split()]


def tones(speakers):
    return np.rint(8000 * np.sin(2 * np.pi * np.arange(4800)[:, None] / 48000 * pitches(speakers)))


def mask_of(speakers):
    return sum(1 << list(TONES).index(speaker) for speaker in speakers.split())


def layout_tag(number, channels):
    return struct.pack(">HHII", number, channels, 0, 0)


def described(*labels):
    return struct.pack(">III", 0, 0, len(labels)) + b"".join(struct.pack(">I16x", label) for label in labels)


class Channels(WritingTest):
    def source(self, layout):
        return self.write_bytes(f"{layout}.wav", wave(tones(LAYOUTS[layout]), mask=mask_of(LAYOUTS[layout])))

    def assert_heard(self, expected):
        """For each file: ffmpeg's name for its layout, and whose tones ffmpeg finds in its channels."""
        inputs = [word for name in expected for word in ["-i", name]]
        report = subprocess.run(
            ["ffmpeg", "-hide_banner", *inputs], cwd=self.folder, capture_output=True, text=True, check=False
        )
        layouts = re.findall(r"Audio: .* Hz, ([^,]+),", report.stderr)
        self.assertEqual(dict(zip(expected, layouts)), {name: layout for name, (layout, _) in expected.items()})
        for (name, (_, speakers)), samples in zip(expected.items(), self.ffmpeg_samples(*expected)):
            spectra = np.abs(np.fft.rfft(samples.reshape(-1, len(pitches(speakers))), 4800, axis=0))
            self.assertEqual(list(10 * np.argmax(spectra, axis=0)), pitches(speakers), name)
            self.assertGreater(np.min(np.max(spectra, axis=0)), 0.7 * 2400 * 8000 / 32768, name)

    def test_every_layout_goes_to_each_container_and_back(self):
        expected = {}
        for layout, speakers in LAYOUTS.items():
            source = self.source(layout)
            for extension in ["flac", "caf", "aiff", "w64", "rf64"] + (["ogg", "opus"] if layout in VORBIS else []):
                name = f"{layout}.{extension}"
                self.copy(source, name)
                back = self.copy(name, f"{name}.wav")
                expected[name] = (layout, speakers)
                if extension in ["ogg", "opus"]:
                    expected[f"{name}.wav"] = (layout, speakers)
                else:
                    self.assertEqual(back, (self.folder / source).read_bytes(), name)
        self.assert_heard(expected)

    def test_what_ffmpeg_writes_keeps_its_speakers(self):
        expected = {}
        for layout, outputs in {
            "3.1": {"a.flac": "-v fatal"},
            "5.1": {"b.ogg": "", "b.opus": "", "b.flac": ""},
            "5.1(side)": {"c.flac": "", "c.aiff": "", "alac.caf": "-c:a alac"},
            "7.1": {"d.ogg": "", "d.caf": ""},
        }.items():
            for name in self.ffmpeg(self.source(layout), outputs):
                self.copy(name, f"{name}.wav")
                expected[f"{name}.wav"] = (layout, LAYOUTS[layout])
        self.copy("a.flac", "again.flac")
        self.assert_heard(expected | {"again.flac": ("3.1", LAYOUTS["3.1"])})

    def test_core_audio_orders_are_put_into_wave_order(self):
        film = tones("FL FC FR SL SR LFE")
        self.write_bytes("film.caf", caf(film, caf_chunk(b"chan", layout_tag(123, 6))))
        self.write_bytes("film.aiff", aiff(film, aiff_chunk(b"CHAN", layout_tag(123, 6))))
        self.write_bytes("labels.caf", caf(film, caf_chunk(b"chan", described(1, 3, 2, 10, 11, 4))))
        expected = {}
        for source in ["film.caf", "film.aiff", "labels.caf"]:
            other = "aiff" if source.endswith("caf") else "caf"
            for extension, layout in [("wav", "5.1(side)"), (other, "5.1(side)"), ("ogg", "5.1")]:
                self.copy(source, f"{source}.{extension}")
                expected[f"{source}.{extension}"] = (layout, LAYOUTS["5.1(side)"])
        self.write_bytes("eight.caf", caf(tones("FL FR FC LFE SL SR BL BR"), caf_chunk(b"chan", layout_tag(128, 8))))
        self.copy("eight.caf", "eight.wav", warning="channels 5 and 6 exchanged with 7 and 8")
        self.assert_heard(expected | {"eight.wav": ("7.1", LAYOUTS["7.1"])})
        moved = self.copy("film.caf", "film.raw", warning="channels moved into the order FL FR FC LFE SL SR")
        self.assertEqual(moved, tones(LAYOUTS["5.1(side)"]).astype("<i2").tobytes())

    def test_aiff_and_caf_keep_their_own_order_and_layout(self):
        original = self.ffmpeg(self.source("7.1"), {"eight.aiff": ""})["eight.aiff"]
        self.assert_refused(1, "disagree", "filter", "eight.aiff", "eight.aiff", *self.wire(), "--container", "wav")
        self.assertEqual(apple_chunks(self.copy("eight.aiff", "eight.aiff")), apple_chunks(original))
        film = caf(tones("FL FC FR SL SR LFE"), caf_chunk(b"chan", described(1, 3, 2, 10, 11, 4)))
        written = apple_chunks(self.copy(self.write_bytes("film.caf", film), "out.caf"))
        del written[b"free"]
        self.assertEqual(written, apple_chunks(film))

    def test_channels_that_are_not_speakers_stay_so(self):
        original = wave(tones(LAYOUTS["5.1"]), mask=0)
        self.write_bytes("in.wav", original)
        for source, target in [("in.wav", "a.flac"), ("a.flac", "a.flac")]:
            self.assertIn(b"WAVEFORMATEXTENSIBLE_CHANNEL_MASK=0x0000", self.copy(source, target))
        self.assertEqual(apple_chunks(self.copy("a.flac", "b.caf"))[b"chan"], layout_tag(147, 6))
        self.copy("b.caf", "c.w64")
        self.assertEqual(self.copy("c.w64", "d.wav"), original)
        self.ffmpeg(self.source("quad"), {"free.opus": "-mapping_family 255"})
        self.copy("free.opus", "out.opus", warning="not speakers; its channels will be played as FL FR BL BR")

    def test_a_layout_that_cannot_be_kept_is_named_and_keeps_its_order(self):
        self.copy(self.source("3.1"), "four.ogg", warning="cannot keep .* FL FR FC LFE; .* played as FL FR BL BR")
        self.copy(self.source("2.1"), "three.opus", warning="cannot keep the channel layout FL FR LFE")
        self.copy(self.source("quad"), "four.raw", warning="cannot keep the channel layout FL FR BL BR")
        self.write_bytes("plain.wav", wave(tones(LAYOUTS["5.1"])))
        self.copy("plain.wav", "six.ogg", warning="LFE keeps only the bass")
        self.assert_heard(
            {
                "four.ogg": ("quad", LAYOUTS["3.1"]),
                "three.opus": ("3.0", LAYOUTS["2.1"]),
                "six.ogg": ("5.1", LAYOUTS["5.1"]),
            }
        )

    def test_no_layout_is_made_up(self):
        for mask in [None, 0, 0x3]:
            original = wave(tones(LAYOUTS["quad"]), mask=mask)
            self.assertEqual(self.copy(self.write_bytes("in.wav", original), "out.wav"), original)
        self.ffmpeg(self.source("5.1"), {"free.opus": "-mapping_family 255"})
        stated_none = chunks_of(wave(tones(LAYOUTS["5.1"]), mask=0))[b"fmt "]
        self.assertEqual(chunks_of(self.copy("free.opus", "free.wav", "--format", "s16"))[b"fmt "], stated_none)

    def test_an_unknown_layout_stays_in_its_own_container(self):
        mid_side = layout_tag(104, 2)
        self.write_bytes("in.caf", caf(tones("FL FR"), caf_chunk(b"chan", mid_side)))
        self.assertEqual(apple_chunks(self.copy("in.caf", "out.caf"))[b"chan"], mid_side)
        self.copy("in.caf", "out.wav", warning="not kept in out.wav: channel layout")

    def test_ambisonic_files_stay_so(self):
        original = wave(tones(LAYOUTS["quad"]), mask=0, guid=bytes.fromhex("010000002107d3118644c8c1ca000000"))
        self.write_bytes("in.wav", original)
        self.assertEqual(apple_chunks(self.copy("in.wav", "out.caf"))[b"chan"], layout_tag(107, 4))
        self.assertEqual(self.copy("out.caf", "out.wav"), original)
        self.copy("in.wav", "out.flac", warning="cannot say that it is ambisonic")

    def test_six_point_one_with_a_back_pair(self):
        speakers = "FL FR FC LFE BL BR BC"
        self.write_bytes("in.wav", wave(tones(speakers), mask=mask_of(speakers)))
        self.write_bytes("in.caf", caf(tones(speakers), caf_chunk(b"chan", described(1, 2, 3, 4, 5, 6, 9))))
        self.copy("in.wav", "a.ogg")
        self.copy("in.caf", "b.opus")
        self.assert_heard(dict.fromkeys(["a.ogg", "b.opus"], ("6.1", "FL FR FC LFE BC BL BR")))
        self.copy("in.wav", "c.au", warning=f"cannot keep the channel layout {speakers}")

    def test_text_is_not_taken_for_a_layout(self):
        self.write_bytes(
            "in.wav", wave(tones(LAYOUTS["5.1"]), chunk(b"LIST", b"INFO" + chunk(b"ICMT", b"Channel Mask\0")))
        )
        self.assertEqual(len(chunks_of(self.copy("in.wav", "out.wav"))[b"fmt "]), 16)
        title = ["-metadata", "title=Channel Mapping: 5.1"]
        subprocess.run(
            ["ffmpeg", "-v", "error", "-i", self.source("5.1"), *title, "a.ogg"], cwd=self.folder, check=True
        )
        self.copy("a.ogg", "a.wav")
        self.assert_heard({"a.wav": ("5.1", LAYOUTS["5.1"])})

    def test_described_channels_need_not_be_speakers(self):
        def source(*labels):
            return self.write_bytes("in.caf", caf(np.zeros((9, len(labels))), caf_chunk(b"chan", described(*labels))))

        self.assertIn(b"CHANNEL_MASK=0x0000", self.copy(source(*range(1 << 16, (1 << 16) + 6)), "out.flac"))
        self.copy(source(*range(2 << 16, (2 << 16) + 4)), "out.ogg", warning="not kept in out.ogg: channel layout")
        # No program disputes what each channel is said to be.
        self.copy(source(1, 2, 3, 4, 5, 6, 33, 34), "out.wav")
