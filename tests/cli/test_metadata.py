import struct
import zlib
from itertools import pairwise

from output_support import WritingTest, aiff, aiff_chunk, apple_chunks, caf, caf_chunk, loud, wave
from support import chunk, chunks_of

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
        self.write_bytes("in.flac", flac[:42] + b"\2\0\0\x08riffdata" + flac[42:])
        self.copy("in.flac", "out.flac", warning="not kept in out.flac: application data\n")
