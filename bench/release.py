"""This build against the first release, on that release's own scenes, run in turn."""

import argparse
import shutil
import tempfile
from pathlib import Path
from statistics import geometric_mean, median

from common import BUILD, ROOT, WORK, publish, render, run, table

COMMIT = "7dc4c20"
COMPILES = 7
SAMPLES = 8  # as many as a model on its own gets
OLD = BUILD / "release-1"
PROGRAMS = (OLD / "build/glasswing", BUILD / "glasswing")


def build_release() -> None:
    if PROGRAMS[0].exists():
        return
    run("git", "-C", ROOT, "archive", "-o", WORK / "release.tar", COMMIT)
    shutil.unpack_archive(WORK / "release.tar", OLD)
    run(OLD / "scripts/build", OLD / "build", *(f"-DGLASSWING_{part}=OFF" for part in ("TESTS", "VIEWER", "MPI")))


def seconds(program: Path, scene: Path, phase: str, *options: object, cache: str = "") -> float:
    environment = {"XDG_CACHE_HOME": cache, "POCL_CACHE_DIR": cache} if cache else None
    return float(render(scene, *options, program=program, environment=environment)[1]["seconds"][phase])


def speed(scene: Path, rounds: int, samples: int, *options: object, cache: str = "") -> float:
    """How many times as fast this build traces, as the median of pairs."""
    pairs = ([seconds(program, scene, "trace", "--size", "1280x720", "--samples", samples, *options, cache=cache)
              for program in PROGRAMS] for _ in range(rounds))
    return median(old / new for old, new in pairs)


def compile_time(scene: Path, cache: str) -> float:
    """This build's first compile over the release's, given an empty cache. The scene keeps its own samples, as the
    kernel depends on them."""
    old, new = (seconds(program, scene, "compile", "--device", "cl", "--size", "64x36", cache=cache)
                for program in PROGRAMS)
    return new / old


def on_opencl(scene: Path, rounds: int) -> list[float]:
    with tempfile.TemporaryDirectory() as folder:
        caches = [tempfile.mkdtemp(dir=folder) for _ in range(COMPILES)]
        compiling = median(compile_time(scene, cache) for cache in caches)
        return [speed(scene, rounds, 1, "--device", "cl", cache=caches[0]), compiling]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="time `cpu` only, and leave the docs alone")
    quick = parser.parse_args().quick
    WORK.mkdir(exist_ok=True)
    build_release()
    results = {scene.stem: [speed(scene, 5 if quick else 11, 1, "--device", "cpu", "--threads", 1),
                            *([] if quick else [speed(scene, 5, SAMPLES, "--device", "cpu"), *on_opencl(scene, 21)])]
               for scene in sorted((OLD / "scenes").glob("*.json"))}
    rows = [[name, *(f"{value:.2f}" for value in values)] for name, values in results.items()]
    rows.append(["**geometric mean**", *(f"**{geometric_mean(column):.2f}**" for column in zip(*results.values()))])
    titles = ["scene", "speed of `cpu`", f"with {SAMPLES} samples", "speed of `cl`", "time of the first compile"]
    publish(None if quick else "performance.md", "release", table(titles[:len(rows[0])], rows))


if __name__ == "__main__":
    main()
