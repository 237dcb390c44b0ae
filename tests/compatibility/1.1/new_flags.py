"""Gives the command the flags and choices that 1.1 added."""

import os
import struct
import subprocess

FRAMES = struct.pack("<16H", *[40000, 50000] * 8)
CALL = "filter - - --raw u16 --channels 2 --rate 8000 --container raw --format u16 --steady-start"


def output_of(flags):
    command = [os.environ["GYRE"], *CALL.split(), *flags.split()]
    data = subprocess.run(command, input=FRAMES, stdout=subprocess.PIPE, check=True).stdout
    return list(struct.unpack(f"<{len(data) // 2}H", data))


assert output_of("--decimate 4") == [40000, 50000] * 2
assert output_of("--family butter --order 1 --highpass 100 --keep-channels 2") == [32768, 50000] * 8
