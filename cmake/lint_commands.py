"""Writes two compilation databases for clang-tidy, under BUILD_DIRECTORY. Usage: lint_commands.py BUILD_DIRECTORY

`units` has each thing that the build compiles, once. `files` has each source of the library's units by itself.
"""

import json
import re
import sys
from pathlib import Path

Command = dict[str, str]


def members(unit: Command, library: Path) -> list[Command]:
    paths = [str(library / name) for name in re.findall(r'#include "(.*)"', Path(unit["file"]).read_text())]
    return [{**unit, "file": path, "command": unit["command"].replace(unit["file"], path)} for path in paths]


def write(folder: Path, commands: list[Command]) -> None:
    folder.mkdir(exist_ok=True)
    (folder / "compile_commands.json").write_text(json.dumps(commands))
    (folder / "sources").write_text("".join(command["file"] + "\0" for command in commands))


def main() -> None:
    build = Path(sys.argv[1]).resolve()
    commands: list[Command] = json.loads((build / "compile_commands.json").read_text())
    ours = [command for command in commands if "/site-packages/" not in command["file"]]
    # Kernels are linted for the last instruction set. The few branches for the others are only compiled.
    units = {command["file"]: command for command in ours if not Path(command["file"]).stem.startswith("again_")}
    write(build / "units", list(units.values()))
    library = Path(__file__).resolve().parent.parent / "lib"
    own = [unit for path, unit in units.items() if Path(path).parent == build / "lib" / "units"]
    write(build / "files", [member for unit in own for member in members(unit, library)])


if __name__ == "__main__":
    main()
