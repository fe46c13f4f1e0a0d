"""Runs clang-tidy once on each tracked source file that the build folder compiles."""

import json
import os
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

build = Path(sys.argv[1]).resolve()
# The kernel is compiled many times; its packet and its one-lane form are each checked once.
CHECKED_BUILDS = ("kernel_1_ALL", "kernel_8_ALL", "peer_FULL")
commands = [c for c in json.loads((build / "compile_commands.json").read_text())
            if not c["file"].startswith(f"{build}/")
            and "glasswing-preview" not in c["command"]
            and ("FEATURE_SET=" not in c["command"] or any(name in c["command"] for name in CHECKED_BUILDS))]
for command in commands:
    command["command"] = re.sub(r" -m(move|store)-max=\d+", "", command["command"])  # which only GCC knows
(build / "tidy").mkdir(exist_ok=True)
(build / "tidy/compile_commands.json").write_text(json.dumps(commands))


def passes(file: str) -> bool:
    done = subprocess.run(["clang-tidy-14", "-p", build / "tidy", "--quiet", "--extra-arg=-Wno-unknown-warning-option",
                           file], capture_output=True, text=True)
    print(done.stdout, end="")
    return done.returncode == 0


with ThreadPoolExecutor(os.cpu_count()) as pool:
    sys.exit(not all(list(pool.map(passes, sorted({c["file"] for c in commands})))))
