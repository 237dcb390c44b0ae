"""Builds small files chunk by chunk, and takes the command's output apart, without libsndfile."""

import json
import os
import struct
import subprocess
from pathlib import Path

import numpy as np

from support import ReadingTest, chunk

os.environ["LSAN_OPTIONS"] = (
    f"suppressions='{Path(__file__).resolve().with_name('library_leaks.txt')}':print_suppressions=0"
)

PCM_GUID = bytes.fromhex("0100000000001000800000aa00389b71")
RATE_48000 = bytes.fromhex("400ebb80000000000000")


def wave(samples, *chunks, mask=None, guid=PCM_GUID, after=b""):
    """16 bits at 48 kHz."""
    channels = samples.shape[1]
    shape = struct.pack("<HIIHH", channels, 48000, 96000 * channels, 2 * channels, 16)
    header = b"\1\0" + shape if mask is None else b"\xfe\xff" + shape + struct.pack("<HHI", 22, 16, mask) + guid
    data = chunk(b"data", samples.astype("<i2").tobytes())
    return chunk(b"RIFF", b"WAVE" + chunk(b"fmt ", header) + b"".join(chunks) + data + after)


def aiff_chunk(name, body):
    return name + struct.pack(">I", len(body)) + body + b"\0" * (len(body) % 2)


def aiff(samples, *chunks):
    common = aiff_chunk(b"COMM", struct.pack(">HIH", samples.shape[1], len(samples), 16) + RATE_48000)
    sound = aiff_chunk(b"SSND", bytes(8) + samples.astype(">i2").tobytes())
    return aiff_chunk(b"FORM", b"AIFF" + common + b"".join(chunks) + sound)


def caf_chunk(name, body):
    return name + struct.pack(">Q", len(body)) + body


def caf(samples, *chunks):
    channels = samples.shape[1]
    description = caf_chunk(b"desc", struct.pack(">d4s5I", 48000, b"lpcm", 0, 2 * channels, 1, channels, 16))
    data = caf_chunk(b"data", bytes(4) + samples.astype(">i2").tobytes())
    return b"caff\0\1\0\0" + description + b"".join(chunks) + data


def apple_chunks(data):
    """Of an AIFF or a CAF file, which they must fill exactly."""
    is_caf = data.startswith(b"caff")
    found, at, head = {}, 8 if is_caf else 12, 12 if is_caf else 8
    while at < len(data):
        size = int.from_bytes(data[at + 4 : at + head], "big")
        found[data[at : at + 4]] = data[at + head : at + head + size]
        at += head + size + (0 if is_caf else size % 2)
    assert at == len(data)
    assert is_caf or int.from_bytes(data[4:8], "big") == len(data) - 8
    return found


def loud(frames, channels):
    """16-bit noise at full scale."""
    return np.random.default_rng(1).integers(-32768, 32768, (frames, channels)).astype("<i2")


def raw_flags(encoding, channels, rate=48000):
    return ["--raw", encoding, "--channels", str(channels), "--rate", str(rate)]


class WritingTest(ReadingTest):
    def copy(self, source, target, *flags, warning=""):
        """Filters with a wire, expects that warning or none, and returns the bytes written."""
        messages = self.gyre("filter", source, target, *self.wire(), *flags).stderr
        self.assertRegex(messages, warning or r"\A\Z", target)
        return (self.folder / target).read_bytes()

    def probe(self, name):
        command = ["ffprobe", "-v", "error", "-of", "json", "-show_format", "-show_streams", "-show_chapters", name]
        return json.loads(subprocess.run(command, cwd=self.folder, capture_output=True, check=True).stdout)
