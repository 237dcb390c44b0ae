import struct
import subprocess
import zlib
from itertools import pairwise

from output_support import RATE_48000, WritingTest, aiff, aiff_chunk, apple_chunks, caf, caf_chunk, loud, wave
from support import GYRE, chunk, chunks_of

X = loud(2000, 1) // 8
TEXT = {
    "title": "日本語",
    "artist": "Café",
    "album": "A-title-that-is-longer-than-thirty-characters",
    "album_artist": "Everyone",
    "composer": "Dvořák",
    "comment": "hello",
    "track": "3",
    "disc": "2",
    "weather": "calm",
}
CUES = chunk(b"cue ", struct.pack("<I" + 2 * "II4sIII", 2, 1, 10, b"data", 0, 0, 10, 2, 20, b"data", 0, 0, 20))
CUE_NAMES = chunk(b"LIST", b"adtl" + chunk(b"labl", b"\1\0\0\0Verse\0") + chunk(b"labl", b"\2\0\0\0Chorus\0"))
# Middle C, with one loop that goes to and fro from frame 100 to frame 899.
SAMPLER = chunk(b"smpl", struct.pack("<15I", 0, 0, 20833, 60, 0, 0, 0, 1, 0, 0, 1, 100, 899, 0, 0))
MARKERS = aiff_chunk(b"MARK", struct.pack(">HHI4pHI4p", 2, 1, 100, b"beg", 2, 900, b"end"))
INSTRUMENT = aiff_chunk(b"INST", struct.pack(">6B7H", 60, 0, 0, 127, 1, 127, 0, 2, 1, 2, 0, 0, 0))


def png(side):
    """Noise, so that it is as large as real cover art."""

    def part(name, body):
        return struct.pack(">I", len(body)) + name + body + struct.pack(">I", zlib.crc32(name + body))

    rows = b"".join(b"\0" + row.tobytes() for row in loud(side, side))
    head = struct.pack(">IIBBBBB", side, side, 16, 0, 0, 0, 0)
    return b"\x89PNG\r\n\x1a\n" + part(b"IHDR", head) + part(b"IDAT", zlib.compress(rows)) + part(b"IEND", b"")


def id3(**frames):
    """Version 2.3, of under 128 bytes."""
    body = b"".join(name.encode() + struct.pack(">IH", len(data), 0) + data for name, data in frames.items())
    return b"ID3\3\0\0" + struct.pack(">I", len(body)) + body


def ape(*items):
    body = b"".join(struct.pack("<II", len(value), flags) + key + b"\0" + value for key, value, flags in items)
    return body + b"APETAGEX" + struct.pack("<4I8x", 2000, len(body) + 32, len(items), 0)


class Text(WritingTest):
    def tagged(self, *names):
        options = " ".join(f"-metadata {key}={value}" for key, value in TEXT.items())
        self.ffmpeg(self.write_bytes("plain.wav", wave(X)), dict.fromkeys(names, options))

    def assert_text(self, name, expected=TEXT):
        found = self.probe(name)
        tags = found["format"].get("tags", {}) | found["streams"][0].get("tags", {})
        tags = {key.lower(): value for key, value in tags.items()}
        self.assertEqual({key: tags.get(key) for key in expected}, expected, name)

    def test_every_tag_is_kept_in_its_own_kind(self):
        names = ["in.flac", "in.mp3", "in.ogg", "in.opus", "in.caf"]
        self.tagged(*names)
        for name in names:
            self.copy(name, f"out-{name}")
            self.assert_text(f"out-{name}")

    def test_every_tag_survives_a_chain_of_containers(self):
        self.tagged("in.flac")
        self.copy("in.flac", "a.aiff")
        self.copy("a.aiff", "b.wav", warning="no field for ALBUMARTIST, COMPOSER, DISCNUMBER, WEATHER; an ID3 chunk")
        self.copy("b.wav", "c.caf")
        self.copy("c.caf", "d.mp3")
        self.copy("d.mp3", "e.opus")
        for name in ["a.aiff", "d.mp3", "e.opus"]:
            self.assert_text(name)
        self.assert_text("c.caf", {"track number": "3", "comments": "hello"})
        self.assert_text("b.wav", {key: TEXT[key] for key in ["title", "artist", "album", "comment", "track"]})

    def test_tags_pass_through_pipes(self):
        self.tagged("in.flac", "in.wav")
        self.assertEqual(self.pipe((self.folder / "in.flac").read_bytes(), "-", "out.flac", *self.wire()).stderr, b"")
        self.assert_text("out.flac")
        original = (self.folder / "in.wav").read_bytes()
        stream = self.pipe(original, "-", "-", *self.wire()).stdout
        self.assertEqual(chunks_of(stream)[b"LIST"], chunks_of(original)[b"LIST"])

    def test_a_container_without_tags_names_them(self):
        self.tagged("in.flac")
        self.copy("in.flac", "out.w64", warning="not kept in out.w64: ALBUM, ALBUMARTIST, ARTIST, .*, WEATHER\n")

    def test_latin_1_and_rare_wav_fields_are_understood(self):
        fields = chunk(b"IART", b"Caf\xe9\0") + chunk(b"IENG", b"Ann\0") + chunk(b"ICMT", b"long" * 1000 + b"\0")
        self.copy(self.write_bytes("in.wav", wave(X, chunk(b"LIST", b"INFO" + fields))), "out.flac")
        self.assert_text("out.flac", {"artist": "Café", "engineer": "Ann", "comment": "long" * 1000})

    def test_every_wav_field_is_kept_in_either_byte_order(self):
        fields = [(b"IART", b"Ann\0"), (b"IART", b"Bob\0"), (b"IENG", b"Cy\0")]
        tag = id3(TALB=b"\0Album")
        listed = b"INFO" + b"".join(chunk(*field) for field in fields)
        self.write_bytes("little.wav", wave(X, chunk(b"LIST", listed), chunk(b"id3 ", tag)))
        parts = {
            b"fmt ": struct.pack(">HHIIHH", 1, 1, 48000, 96000, 2, 16),
            b"LIST": b"INFO" + b"".join(aiff_chunk(*field) for field in fields),
            b"id3 ": tag,
            b"data": X.astype(">i2").tobytes(),
        }
        self.write_bytes("big.wav", aiff_chunk(b"RIFX", b"WAVE" + b"".join(aiff_chunk(*p) for p in parts.items())))
        for name in ["little.wav", "big.wav"]:
            self.copy(name, "out.flac")
            self.assert_text("out.flac", {"artist": "Bob;Ann", "engineer": "Cy", "album": "Album"})
        self.assertIn(chunk(*fields[2]), self.copy("out.flac", "out.wav", warning="no field for a second ARTIST;"))

    def test_odd_wav_lists_and_several_comments(self):
        fields = chunk(b"ITRK", b"3\0") + chunk(b"IPRT", b"3/12\0")[:-1] + b" " + chunk(b"IENG", b"Ann\0")
        self.copy(self.write_bytes("in.wav", wave(X, chunk(b"LIST", b"INFO" + fields))), "out.flac")
        self.assert_text("out.flac", {"track": "3/12", "engineer": "Ann"})
        self.write_bytes("in.aiff", aiff(X, aiff_chunk(b"ANNO", b"one"), aiff_chunk(b"ANNO", b"two")))
        self.assertRegex(self.copy("in.aiff", "out.mp3"), b"(?s)COMM.{8,12}one\ntwo")

    def test_a_long_aiff_text_is_read(self):
        self.copy(self.write_bytes("in.aiff", aiff(X, aiff_chunk(b"ANNO", b"long." * 1801))), "out.flac")
        self.assert_text("out.flac", {"comment": "long." * 1801})
        self.copy("in.aiff", "out.wav", warning="no field for so long a COMMENT")

    def test_tags_that_cannot_follow_into_a_descriptor_are_named(self):
        self.tagged("in.flac")
        (self.folder / "link.flac").symlink_to("/dev/stdout")
        with open(self.folder / "out.flac", "wb") as out:
            call = [GYRE, "filter", "in.flac", "link.flac", *self.wire()]
            result = subprocess.run(call, cwd=self.folder, stdout=out, stderr=subprocess.PIPE, check=True)
        self.assertIn(b"not kept in link.flac: ALBUM", result.stderr)

    def test_cover_art_is_kept(self):
        cover = png(400)
        self.write_bytes("cover.png", cover)
        self.write_bytes("plain.wav", wave(X))
        self.run_ffmpeg("-i plain.wav -i cover.png -c:v copy -disposition:v attached_pic in.flac")
        chain = ["in.flac", "a.flac", "b.wav", "c.aiff", "d.mp3", "e.mp3", "f.ogg", "g.opus"]
        for source, target in pairwise(chain):
            self.copy(source, target)
        outputs = [f"-map {index}:v -c copy {name}.png" for index, name in enumerate(chain)]
        self.run_ffmpeg(" ".join([f"-i {name}" for name in chain] + outputs))
        for name in chain:
            self.assertEqual((self.folder / f"{name}.png").read_bytes(), cover, name)
        self.copy("in.flac", "out.caf", warning="not kept in out.caf: pictures")

    def test_an_id3_chunk_beats_a_poorer_field(self):
        fields = chunk(b"IART", b"??\0") + chunk(b"ICRD", b"2020-01-02\0") + chunk(b"INAM", b"Old?\0")
        tag = id3(TPE1=b"\1" + "日本".encode("utf-16"), TYER=b"\0002020", TIT2=b"\0New")
        self.write_bytes("in.wav", wave(X, chunk(b"LIST", b"INFO" + fields), chunk(b"id3 ", tag)))
        self.copy("in.wav", "out.flac", warning="out.flac: a second TITLE that differs from the ID3 tag's\n")
        self.assert_text("out.flac", {"artist": "日本", "date": "2020-01-02", "title": "New"})
        for name in ["out.mp3", "out.aiff"]:
            self.copy("in.wav", name, warning="a second TITLE")
            self.assert_text(name, {"artist": "日本", "date": "2020-01-02"})
        self.write_bytes("two.aiff", aiff(X, aiff_chunk(b"AUTH", b"Alice"), aiff_chunk(b"AUTH", b"Bob")))
        self.copy("two.aiff", "a.flac")
        self.copy("a.flac", "b.aiff")
        self.copy("b.aiff", "c.flac")
        self.assert_text("c.flac", {"artist": "Alice;Bob"})

    def test_every_tag_of_an_mp3_is_kept_or_named(self):
        bare = self.ffmpeg(self.write_bytes("in.wav", wave(X)), {"bare.mp3": "-id3v2_version 0"})["bare.mp3"]
        old = id3(TIT2=b"\0Title", RVAD=b"\3\x10\0\1\0\1", TRDA=b"\0June 4th")
        self.assertEqual(self.copy(self.write_bytes("a.mp3", old + bare), "out.mp3")[: len(old)], old)
        first_version = b"TAG" + struct.pack("30s30s64xB", b"Tit", b"Ann", 255)
        self.write_bytes("b.mp3", old + bare + first_version)
        self.copy("b.mp3", "out.mp3", warning="not kept in out.mp3: ID3 frame RVAD, ID3 frame TRDA\n")
        self.assert_text("out.mp3", {"title": "Title", "artist": "Ann"})
        items = [(b"Album", b"Apes", 0), (b"Cover Art (Front)", b"c.png\0" + png(4), 2), (b"Notes", b"\1\2", 2)]
        self.write_bytes("c.mp3", bare + ape(*items))
        self.assertIn(png(4), self.copy("c.mp3", "out.mp3", warning="not kept in out.mp3: APE item NOTES\n"))
        self.assert_text("out.mp3", {"album": "Apes"})

    def test_mp3_chapters_are_kept_or_named(self):
        self.ffmpeg(self.write_bytes("in.wav", wave(X, CUES, CUE_NAMES)), {"in.mp3": ""})
        self.copy("in.mp3", "out.mp3")
        self.assertEqual(
            [chapter["tags"]["title"] for chapter in self.probe("out.mp3")["chapters"]], ["Verse", "Chorus"]
        )
        self.copy("in.mp3", "out.ogg", warning="not kept in out.ogg: chapters")


class Chunks(WritingTest):
    def test_wav_chunks_are_copied_as_they_are(self):
        chunks = [
            chunk(b"bext", b"Take five".ljust(602, b"\0")),
            chunk(b"iXML", b"<BWFXML/>"),
            CUES,
            CUE_NAMES,
            SAMPLER,
        ]
        self.write_bytes("in.wav", wave(X, *chunks[:2], after=b"".join(chunks[2:])))
        self.assertEqual(self.copy("in.wav", "out.wav"), wave(X, *chunks))
        self.copy("in.wav", "out.rf64")
        even = chunk(b"iXML", b"<BWFXML/>\0")
        self.assertEqual(self.copy("out.rf64", "back.wav"), wave(X, chunks[0], even, *chunks[2:]))
        self.copy(
            "out.rf64", "out.aiff", warning="not kept in out.aiff: broadcast chunk, iXML, cues, cue names, loops\n"
        )
        self.copy("in.wav", "out.flac", warning="not kept in out.flac: broadcast chunk, iXML, cues, loops\n")

    def test_aiff_and_caf_chunks_are_copied_as_they_are(self):
        original = aiff(X, MARKERS, INSTRUMENT, aiff_chunk(b"NAME", b"odd"))
        self.assertEqual(self.copy(self.write_bytes("in.aiff", original), "out.aiff"), original)
        markers = struct.pack(">II4sdI12x", 0, 1, b"indx", 100, 1)
        self.write_bytes("in.caf", caf(X, caf_chunk(b"mark", markers)))
        self.assertEqual(apple_chunks(self.copy("in.caf", "out.caf"))[b"mark"], markers)
        self.copy("in.caf", "out.wav", warning="not kept in out.wav: markers\n")

    def test_sox_reads_aiff_with_chunks_of_odd_size(self):
        odd = [aiff_chunk(b"ID3 ", id3(TALB=b"\0ZA")), aiff_chunk(b"MIDI", b"odd"), aiff_chunk(b"APPL", b"stoc1")]
        self.copy(self.write_bytes("in.aiff", aiff(X, *odd)), "out.aiff")
        read = subprocess.run(["sox", "out.aiff", "-t", "s16", "-"], cwd=self.folder, capture_output=True, check=True)
        self.assertEqual(read.stdout, X.tobytes())
        self.assertEqual(self.probe("out.aiff")["format"]["tags"]["album"], "ZA")

    def test_the_stamp_of_sox_is_no_comment(self):
        subprocess.run(["sox", self.write_bytes("in.wav", wave(X)), "in.aiff"], cwd=self.folder, check=True)
        self.copy("in.aiff", "out.flac")

    def test_a_fractional_rate_is_kept_or_named(self):
        # The first Macintosh's 22254.5454 Hz.
        original = aiff(X).replace(RATE_48000, bytes.fromhex("400daddd1745d1746000"))
        between = self.copy(self.write_bytes("in.aiff", original), "between.caf")
        self.assertAlmostEqual(struct.unpack_from(">d", between, 20)[0], 244800 / 11)
        self.assertEqual(self.copy("between.caf", "out.aiff"), original)
        self.copy("in.aiff", "out.wav", warning="22254.54545 Hz, but out.wav will say 22254 Hz")

    def test_cues_and_loops_go_between_wav_and_aiff(self):
        self.write_bytes("in.aiff", aiff(X, MARKERS, INSTRUMENT))
        self.assertEqual(self.copy("in.aiff", "out.wav"), wave(X, SAMPLER))
        original = wave(X, CUES, CUE_NAMES, SAMPLER)
        between = self.copy(self.write_bytes("in.wav", original), "between.aiff")
        self.assertIn(INSTRUMENT, between)
        self.assertIn(struct.pack(">I6p", 10, b"Verse"), apple_chunks(between)[b"MARK"])
        self.assertEqual(self.copy("between.aiff", "back.wav"), original)

    def test_unknown_chunks_are_named_and_stale_peaks_dropped(self):
        peak = chunk(b"PEAK", struct.pack("<IIfI", 1, 0, 0.1, 5))
        self.write_bytes(
            "in.wav", wave(X, peak, chunk(b"JUNK", bytes(9)), chunk(b"ResU", b"1234"), chunk(b"iXML", b""))
        )
        self.assertEqual(self.copy("in.wav", "out.wav", warning="not kept in out.wav: chunk 'ResU'\n"), wave(X))

    def test_flac_blocks_that_cannot_be_copied_are_named(self):
        flac = self.ffmpeg(self.write_bytes("in.wav", wave(X)), {"in.flac": ""})["in.flac"]
        self.write_bytes("in.flac", flac[:42] + b"\1\0\0\0" * 300 + b"\2\0\0\x08riffdata" + flac[42:])
        self.copy("in.flac", "out.flac", warning="not kept in out.flac: application data\n")

    def test_w64_chunks_are_named(self):
        w64 = self.ffmpeg(self.write_bytes("in.wav", wave(X)), {"in.w64": ""})["in.w64"]
        at = w64.index(b"data")
        chunks = [name + w64[at + 4 : at + 16] + struct.pack("<Q8x", 32) for name in [b"bext", b"ResU"]]
        self.write_bytes("in.w64", w64[:at] + chunks[0] + w64[at:] + chunks[1])
        self.copy("in.w64", "out.w64", warning="not kept in out.w64: broadcast chunk, chunk 'ResU'\n")

    def test_aiff_loops_go_by_their_markers_numbers(self):
        markers = aiff_chunk(
            b"MARK", struct.pack(">H" + 3 * "HI6p", 3, 9, 10, b"notes", 4, 100, b"begin", 2, 900, b"final")
        )
        release_only = struct.pack(">6B7H", 60, 0, 0, 127, 1, 127, 0, 0, 0, 0, 2, 4, 2)
        self.write_bytes("in.aiff", aiff(X, markers, aiff_chunk(b"INST", release_only)))
        out = self.copy("in.aiff", "out.wav")
        self.assertIn(SAMPLER, out)
        self.assertEqual(chunks_of(out)[b"cue "], struct.pack("<III4sIII", 1, 1, 10, b"data", 0, 0, 10))
        self.copy("out.wav", "back.aiff")

    def test_an_instruments_tuning_is_kept_and_its_ranges_named(self):
        flat = aiff_chunk(b"INST", struct.pack(">6b7H", 60, -10, 48, 72, 1, 100, 3, 0, 0, 0, 0, 0, 0))
        self.write_bytes("in.aiff", aiff(X, flat))
        self.copy("in.aiff", "out.wav", warning="key range, velocity range, instrument gain\n")
        self.assertEqual(struct.unpack_from("2b", apple_chunks(self.copy("out.wav", "back.aiff"))[b"INST"]), (60, -10))

    def test_loops_follow_a_lower_rate_into_id3_and_do_not_vanish(self):
        self.write_bytes("in.wav", wave(X, chunk(b"id3 ", id3(TXXX=b"\0LOOPSTART\0" + b"400"))))
        for name in ["out.aiff", "out.mp3"]:
            self.copy("in.wav", name, "--decimate", 4)
            self.assertEqual(self.probe(name)["format"]["tags"]["LOOPSTART"], "100")
        short = aiff_chunk(b"MARK", struct.pack(">HHI4pHI4p", 2, 1, 100, b"beg", 2, 103, b"end"))
        out = self.copy(self.write_bytes("in.aiff", aiff(X, short, INSTRUMENT)), "out.aiff", "--decimate", 4)
        self.assertEqual(struct.unpack(">4xI6xI4x", apple_chunks(out)[b"MARK"]), (25, 26))
