"""What the benchmark scripts share."""

import json
import os
import re
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
BUILD = Path(os.environ.get("GLASSWING_BUILD", ROOT / "build"))
SHARED = Path(os.environ.get("GLASSWING_SHARED", ROOT.parent / "shared"))
WORK = BUILD / "bench-scenes"


@dataclass
class Outcome:
    seconds: float
    peak_mb: float
    output: str


def run(*command: object, environment: dict[str, str] | None = None) -> Outcome:
    """Times a whole process. GNU time measures its memory, since a child of ours would inherit our peak."""
    start = time.perf_counter()
    done = subprocess.run(["/usr/bin/time", "-f", "\n%M", *map(str, command)], text=True, cwd=WORK, check=False,
                          stdout=subprocess.PIPE, stderr=subprocess.STDOUT, env={**os.environ, **(environment or {})})
    seconds = time.perf_counter() - start
    if done.returncode != 0:
        raise SystemExit(f"{command[0]} failed:\n{done.stdout}")
    output, peak = done.stdout.rstrip().rsplit("\n", 1)
    return Outcome(seconds, int(peak) * 1024 / 1e6, output)


def render(scene: Path, *options: object, environment: dict[str, str] | None = None,
           program: Path = BUILD / "glasswing") -> tuple[Outcome, Any]:
    """The process's cost, and its --stats."""
    for old in ("picture.png", "stats.json"):
        (WORK / old).unlink(missing_ok=True)
    outcome = run(program, "render", scene, "-o", "picture.png", "--stats", "stats.json", *options,
                  environment=environment)
    return outcome, json.loads((WORK / "stats.json").read_text())


def machine() -> str:
    devices = json.loads(run(BUILD / "glasswing", "devices", "--json").output)
    return "; ".join(f"`{d['name']}`: {d['description']}, {d['threads']} threads, {d['driver']}"
                     for d in devices if d["name"] != "reference") + "."


def table(headings: list[str], rows: list[list[str]]) -> str:
    return "".join("| " + " | ".join(row) + " |\n" for row in [headings, ["---"] * len(headings), *rows])


def publish(page: str | None, section: str, text: str) -> None:
    """Prints `text`, and puts it between that section's markers in a page of the docs."""
    print(text)
    if not page:
        return
    path = ROOT / "docs" / page
    marked = re.compile(f"(<!-- {section} -->\n).*?(<!-- end -->)", re.DOTALL)
    path.write_text(marked.sub(lambda match: match[1] + text + match[2], path.read_text()))
