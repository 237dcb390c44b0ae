"""No call may cost the user a file that they had."""

import os
import struct
import subprocess

import numpy as np

from output_support import WritingTest, loud, raw_flags, wave
from support import E8, GYRE, chunk, wav_header

X = loud(48000, 2) // 4


class Overwriting(WritingTest):
    def setUp(self):
        super().setUp()
        self.write_bytes("in.wav", wave(X))

    def shell(self, arguments, status=0):
        """Runs `gyre filter` with a shell's redirections, and returns its messages."""
        command = ["sh", "-c", f'"$0" filter {arguments} "$@"', GYRE, *self.wire()]
        result = subprocess.run(command, cwd=self.folder, capture_output=True, text=True, check=False)
        self.assertEqual(result.returncode, status, result.stderr)
        return result.stderr

    def test_an_empty_pipe_replaces_nothing(self):
        for data, flags in [(b"", raw_flags("s16", 1)), (wav_header(0), ["--zero-phase"])]:
            result = self.pipe(data, "-", "in.wav", *self.wire(), *flags, status=1)
            self.assertIn(b"will not overwrite in.wav: standard input held no audio", result.stderr)
            self.assertEqual((self.folder / "in.wav").read_bytes(), wave(X))
            self.assertIn(b"held no audio", self.pipe(data, "-", "new.bin", *self.wire(), *flags).stderr)

    def test_in_place_the_container_stays_whatever_the_name(self):
        for name in ["take.dat", "take.raw", "take.flac", "take"]:
            self.assertEqual(self.copy(self.write_bytes(name, wave(X)), name), wave(X))
        self.assertEqual(self.copy("take", "take", "--container", "raw"), X.tobytes())
        self.ffmpeg("in.wav", {"flac.ogg": "-f flac", "layer2.mp3": "-c:a mp2 -f mp2"})
        self.assertEqual(self.copy("flac.ogg", "flac.ogg")[:4], b"fLaC")
        self.assert_refused(2, "layer I or II", "filter", "layer2.mp3", "layer2.mp3", *self.wire())

    def test_no_descriptor_may_be_the_input(self):
        for output in ["- >>in.wav", "/dev/stdout 1<>in.wav", "/dev/stdout >>in.wav", "/dev/fd/5 5<>in.wav"]:
            self.assertIn("is IN itself", self.shell(f"in.wav {output} --format f64", status=2))
            self.assertEqual((self.folder / "in.wav").read_bytes(), wave(X))

    def test_a_link_to_a_descriptor_is_that_descriptor(self):
        os.symlink("/dev/stdout", self.folder / "link.wav")
        self.assertIn("is IN itself", self.shell("in.wav link.wav >>in.wav", status=2))
        os.symlink(os.path.relpath("/dev", self.folder.resolve()) + "/fd/1", self.folder / "relative.wav")
        os.symlink("/dev/fd", self.folder / "fds")
        for output in ["link.wav >>", "/dev/stderr 2>>", "relative.wav >>", "fds/1 >>", "/proc/thread-self/fd/1 >>"]:
            self.shell(f"in.wav --container wav {output}{self.write_text('log', 'precious')}")
            self.assertEqual((self.folder / "log").read_bytes(), b"precious" + wave(X))
        with open(self.folder / self.write_text("log", "precious"), "ab") as log:
            call = f"in.wav /proc/{os.getpid()}/fd/{log.fileno()} --container wav"
            self.assertIn("another process", self.shell(call, status=1))
        self.assertEqual((self.folder / "log").read_bytes(), b"precious")

    def test_closed_streams_do_not_reach_the_file(self):
        self.write_bytes("odd.wav", wave(X, chunk(b"ResU", b"1234"))[:-4])
        for call in ["- out.wav 2>&- <odd.wav", "odd.wav out.wav >&- 2>&-", "odd.wav out.wav <&- >&- 2>&-"]:
            self.shell(call)
            self.assertEqual((self.folder / "out.wav").read_bytes(), wave(X[:-1]))
        self.assertIn("cannot write standard output", self.shell("in.wav - >&-", status=1))
        self.assertIn(
            "cannot read standard input", self.shell("- out.raw --raw s16 --channels 1 --rate 9 <&-", status=1)
        )

    def test_a_flac_that_was_cut_short_is_read_but_not_replaced(self):
        blocks = "-frame_size 4608"
        for name, data in self.ffmpeg("in.wav", {"live.flac": f"{blocks} -seekable 0", "whole.flac": blocks}).items():
            self.write_bytes(name, data[: len(data) * 3 // 4])
            # Seven blocks are whole.
            np.testing.assert_array_equal(self.samples(name, "truncated"), X[: 7 * 4608].ravel() / 32768)
            self.gyre("filter", name, "out.wav", *E8, "--zero-phase")
            self.assert_refused(1, "will not overwrite", "filter", name, name, *self.wire())
            self.write_bytes(name, data[: len(data) * 3 // 4] + bytes(100000))
            np.testing.assert_array_equal(self.samples(name, "truncated")[: 14 * 4608], X[: 7 * 4608].ravel() / 32768)
            self.write_bytes(name, data[:50000] + bytes(700) + data[50700:])
            self.assert_unread(name, "damaged")

    def test_a_lossy_file_keeps_its_quality(self):
        options = {"a.mp3": "-b:a 320k", "b.mp3": "-b:a 128k", "c.ogg": "-q:a 10", "d.ogg": "-q:a 7"}
        for name, data in self.ffmpeg("in.wav", options | {"e.opus": "-b:a 256k"}).items():
            ratio = len(self.copy(name, name, warning="second lossy encoding")) / len(data)
            self.assertTrue(0.95 < ratio < 1.6, (name, ratio))

    def test_extended_attributes_are_kept(self):
        try:
            os.setxattr(self.folder / "in.wav", "user.rating", b"keeper")
        except (OSError, AttributeError):
            self.skipTest("this file system has no extended attributes")
        self.copy("in.wav", "in.wav")
        self.assertEqual(os.getxattr(self.folder / "in.wav", "user.rating"), b"keeper")

    def test_the_access_list_is_the_old_files_and_not_the_folders(self):
        def access_list(user):
            entries = [(0x01, 6, -1), (0x02, 6, user), (0x04, 4, -1), (0x10, 6, -1), (0x20, 4, -1)]
            return struct.pack("<I", 2) + b"".join(struct.pack("<HHi", *entry) for entry in entries)

        path, name = self.folder / "in.wav", "system.posix_acl_access"
        try:
            os.setxattr(self.folder, "system.posix_acl_default", access_list(1234))
        except (OSError, AttributeError):
            self.skipTest("this file system has no access lists")
        self.copy("in.wav", "in.wav")
        self.assertNotIn(name, os.listxattr(path))
        os.setxattr(path, name, access_list(4321))
        self.copy("in.wav", "in.wav")
        self.assertEqual(os.getxattr(path, name), access_list(4321))

    def test_the_owner_and_the_group_are_kept(self):
        path = self.folder / "in.wav"
        groups = set(os.getgroups()) - {path.stat().st_gid}
        owners = (1234, 4321) if os.geteuid() == 0 else (os.geteuid(), min(groups, default=None))
        try:
            os.chown(path, *owners)
        except (OSError, TypeError):
            self.skipTest("this user cannot give a file another group")
        self.copy("in.wav", "in.wav")
        self.assertEqual((path.stat().st_uid, path.stat().st_gid), owners)

    def test_a_member_of_the_group_keeps_it_on_anothers_file(self):
        path = self.folder / "in.wav"
        member = {"user": 1235, "group": 1235, "extra_groups": [4321]}
        try:
            subprocess.run([GYRE, "--help"], capture_output=True, check=True, **member)
        except (OSError, subprocess.CalledProcessError):
            self.skipTest("the command cannot be run as another user")
        self.folder.chmod(0o777)
        os.chown(path, 1234, 4321)
        path.chmod(0o660)
        self.gyre("filter", "in.wav", "in.wav", *E8, **member)
        self.assertEqual((path.stat().st_uid, path.stat().st_gid, path.stat().st_mode & 0o777), (1235, 4321, 0o660))

    def test_the_coefficients_are_not_overwritten(self):
        self.write_bytes("in.raw", bytes(8))
        call = ["filter", "in.raw", "c.dat", "--raw", "s16", "--channels", 1, "--rate", 100, "--coeffs", "c.dat"]
        self.write_text("c.dat", "1 0 0 1 0 0")
        self.assert_refused(2, "OUT would overwrite c.dat", *call)
