#!/usr/bin/env python3
"""Runs Glasswing, the Embree peer and POV-Ray side by side, and rewrites their tables in the docs."""

import argparse
import os
import re
import tempfile
from collections import defaultdict
from pathlib import Path
from statistics import geometric_mean, median

import generate
from common import BUILD, ROOT, WORK, machine, publish, render, run, table

SPD = ["balls", "gears", "mount", "rings", "teapot", "tetra", "tree"]
DEVICES = ["cpu", "cl"]
SIDE = 1024

Figures = dict[str, float]


def measure(scene: Path, pov: Path, threads: int, rounds: int) -> Figures:
    samples = defaultdict(list)
    for line in run(BUILD / "bench/embree-peer", scene, SIDE, threads, rounds, *DEVICES).output.splitlines():
        name, value = line.split()
        samples[name].append(float(value))
    figures = {name: median(values) for name, values in samples.items()}
    if wrong := [value for name, value in figures.items() if name.startswith("wrong/embree")]:
        figures["wrong/embree"] = max(wrong)
    povray = run("povray", f"+I{pov}", "+Opovray.png", f"+W{SIDE}", f"+H{SIDE}", f"+WT{threads}", "-A", "-D", "+FN")
    trace = re.search(r"Trace Time:.*?\(([\d.]+) seconds\)", povray.output)
    if not trace:
        raise SystemExit(f"POV-Ray gave no trace time:\n{povray.output}")
    options = ("--device", "cpu", "--threads", threads, "--size", f"{SIDE}x{SIDE}")
    return {**figures, "trace/povray": float(trace[1]), "process/povray": povray.seconds,
            "process/cpu": median(render(scene, *options)[0].seconds for _ in range(3))}


def fastest(figures: Figures, *prefixes: str) -> float | None:
    return min((value for name, value in figures.items() if name.startswith(prefixes)), default=None)


def leads(results: dict[str, Figures], ours: str, *theirs: str) -> dict[str, float]:
    """How many times as fast Glasswing is, on each scene that the other can draw."""
    return {name: other / figures[ours] for name, figures in results.items() if (other := fastest(figures, *theirs))}


def ratio_table(results: dict[str, Figures], columns: dict[str, dict[str, float]]) -> str:
    rows = [[name, *(f"{c[name]:.2f}" if name in c else "-" for c in columns.values())] for name in results]
    rows.append(["**geometric mean**", *(f"**{geometric_mean(c.values()):.2f}**" for c in columns.values())])
    return table(["scene", *columns], rows)


def time_table(results: dict[str, Figures]) -> str:
    def milliseconds(seconds: float | None) -> str:
        return f"{1e3 * seconds:.0f}" if seconds else "-"

    keys = ["trace/cpu", "trace/cl", "trace/embree", "trace/povray", "build/cpu", "build/embree"]
    return table(
        ["scene", "million rays", "`cpu`", "`cl`", "Embree", "POV-Ray", "our build", "Embree's build",
         "pixels unlike Embree's"],
        [[name, f"{f['rays'] / 1e6:.2f}", *(milliseconds(fastest(f, key)) for key in keys),
          f"{f['wrong/embree']:.2%}" if "wrong/embree" in f else "-"] for name, f in results.items()])


def start_up(scene: Path) -> str:
    with tempfile.TemporaryDirectory() as cache:
        cold, warm = (render(scene, "--device", "cl", "--size", "16x8",
                             environment={"XDG_CACHE_HOME": cache, "POCL_CACHE_DIR": cache})[0].seconds for _ in "12")
    return (f"A whole run on `cl` for a tiny picture takes {cold:.2f} s with empty caches and {warm:.2f} s "
            f"the second time: {warm / cold:.3f} of the first.\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shared", type=Path, default=ROOT.parent / "shared", help="holds spd/ and models/")
    parser.add_argument("--threads", type=int, default=os.cpu_count())
    parser.add_argument("--rounds", type=int, default=7)
    options = parser.parse_args()
    shared = options.shared.resolve()
    if not (shared / "spd").is_dir():
        raise SystemExit(f"{shared}: the SPD scenes are not there; docs/performance.md says where to get them")
    scenes = {name: (shared / f"spd/{name}.nff", shared / f"spd/{name}.pov") for name in SPD}
    scenes.update({name: generate.make(name, shared, WORK) for name in generate.STAGES})
    results = {name: measure(*files, options.threads, options.rounds) for name, files in scenes.items()}
    for name, figures in results.items():
        # Among the mirrors, a driver that rounds differently gives different pixels.
        if max(figures[f"wrong/{device}"] for device in DEVICES) > 0.005 and name != "mirrors":
            raise SystemExit(f"{name}: the devices' pictures disagree, so there is no score")

    whole = {f"`{d}` / {label}": leads(results, f"trace/{d}", *theirs) for label, theirs in
             (("Embree", ("trace/embree",)), ("Embree's plain calls", ("trace/embree/plain",)),
              ("POV-Ray", ("trace/povray",)))
             for d in DEVICES}
    parts = {"closest hit / Embree": leads(results, "closest/cpu", "closest/embree"),
             "shadow / Embree": leads(results, "shadow/cpu", "shadow/embree"),
             "BVH build / Embree": leads(results, "build/cpu", "build/embree"),
             "whole process / POV-Ray": leads(results, "process/cpu", "process/povray")}
    publish("performance.md", "peers", "\n".join([
        f"{machine()} {options.threads} threads, median of {options.rounds} rounds.\n",
        "Trace speed, as times as fast as the other:\n", ratio_table(results, whole),
        "Parts of the work on `cpu`, likewise:\n", ratio_table(results, parts),
        "Trace and build times in milliseconds:\n", time_table(results), start_up(scenes["teapot"][0])]))


if __name__ == "__main__":
    main()
