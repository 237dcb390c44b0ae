"""Keeps one compile command for each source, the last, so that clang-tidy reads each once. Usage: BUILD_DIRECTORY"""

import json
import sys
from pathlib import Path


def main() -> None:
    path = Path(sys.argv[1]) / "compile_commands.json"
    commands = {command["file"]: command for command in json.loads(path.read_text())}
    path.write_text(json.dumps(list(commands.values())))


if __name__ == "__main__":
    main()
