#!/usr/bin/env python3
"""Runs Glasswing, the Embree peer and POV-Ray side by side, and rewrites their tables in the docs."""

import argparse
import json
import os
import re
from collections import defaultdict
from pathlib import Path
from statistics import geometric_mean, median

import generate
from common import BUILD, ROOT, SHARED, WORK, machine, publish, render, run, table

SPD = ["balls", "gears", "mount", "rings", "teapot", "tetra", "tree"]
DEVICES = ["cpu", "cl"]
SIDE = 1024
HOTEL_CAMERA = {"position": [8100, 1030, -5930], "look_at": [12000, 590, -9130], "fov": 65}
HOTEL_LIGHTS = [{"type": "point", "position": [10030, 1580, -8130], "intensity": 0.6}]
# Each is the other's time over ours.
COLUMNS = {"`cpu` / Embree": ("trace/cpu", "trace/embree"), "`cl` / Embree": ("trace/cl", "trace/embree"),
           "closest hits": ("closest/cpu", "closest/embree"), "shadow rays": ("shadow/cpu", "shadow/embree"),
           "diffuse rays": ("diffuse/cpu", "diffuse/embree"), "BVH build": ("build/cpu", "build/embree"),
           "`cpu` / POV-Ray": ("trace/cpu", "trace/povray"), "file to PNG / POV-Ray": ("process/cpu", "process/povray")}

Figures = dict[str, list[float]]  # each in the order of its runs


def real_scenes(shared: Path) -> dict[str, Path]:
    """A model on its own is staged as `glasswing render` stages it."""
    gltf = shared / "gltf"
    (WORK / "hotel.json").write_text(json.dumps({
        "background": {"preset": "sky"}, "cameras": [HOTEL_CAMERA], "lights": HOTEL_LIGHTS,
        "objects": [{"type": "mesh", "file": str(gltf / "HotelRoom/HotelRoom.glb")}]}))
    return {"chess": ROOT / "scenes/chess.json", "HotelRoom": WORK / "hotel.json",
            "RacingCar": gltf / "RacingCar/RacingCar.glb", "ToyCar": gltf / "ToyCar/ToyCar.gltf",
            "LittlestTokyo": gltf / "LittlestTokyo/LittlestTokyo-transformed.glb"}


def named(figures: Figures, prefix: str) -> list[list[float]]:
    return [values for name, values in figures.items() if name.startswith(prefix)]


def against_embree(scene: Path, side: int, threads: int, rounds: int, devices: list[str]) -> Figures:
    figures: Figures = defaultdict(list)
    for name, value in re.findall(r"^(\S+) ([\d.]+)$", run(
            BUILD / "embree-peer", scene, side, threads, rounds, *devices).output, re.MULTILINE):
        figures[name].append(float(value))
    if wrong := named(figures, "wrong/embree"):
        figures["wrong/embree"] = [max(median(values) for values in wrong)]
    # Among the mirrors, a driver that rounds differently gives different pixels.
    if max(median(values) for values in named(figures, "wrong/")) > (0.2 if scene.stem == "mirrors" else 0.01):
        raise SystemExit(f"{scene}: the pictures disagree, so there is no score")
    return figures


def against_povray(scene: Path, pov: Path, threads: int) -> Figures:
    povray = run("povray", f"+I{pov}", "+Opovray.png", f"+W{SIDE}", f"+H{SIDE}", f"+WT{threads}", "-A", "-D", "+FN")
    trace = re.search(r"Trace Time:.*?\(([\d.]+) seconds\)", povray.output)
    if not trace:
        raise SystemExit(f"POV-Ray gave no trace time:\n{povray.output}")
    options = ("--device", "cpu", "--threads", threads, "--size", f"{SIDE}x{SIDE}")
    return {"trace/povray": [float(trace[1])], "process/povray": [povray.seconds],
            "process/cpu": [render(scene, *options)[0].seconds for _ in range(3)]}


def lead(ours: list[float], rivals: list[list[float]]) -> float:
    """Over the best rival that ran beside us to the end, as the median of pairs; or over one that ran apart."""
    beside = [theirs for theirs in rivals if len(theirs) == len(ours)]
    if not beside:
        return min(median(values) for values in rivals) / median(ours)
    return min(median(other / own for other, own in zip(theirs, ours)) for theirs in beside)


def leads(results: dict[str, Figures], ours: str, theirs: str) -> dict[str, float]:
    """How many times as fast Glasswing is, on each scene that both have drawn."""
    return {name: lead(figures[ours], rivals) for name, figures in results.items()
            if (rivals := named(figures, theirs)) and ours in figures}


def rows_of(kind: str, results: dict[str, Figures]) -> list[list[str]]:
    columns = [leads(results, *keys) for keys in COLUMNS.values()]
    rows = [[name, f"{f['rays'][0] / 1e6:.1f}", f"{1e3 * median(f['trace/cpu']):.0f}",
             *(f"{c[name]:.2f}" if name in c else "-" for c in columns),
             f"{f['wrong/embree'][0]:.2%}" if "wrong/embree" in f else "-"] for name, f in results.items()]
    return [*rows, [f"**{kind}, geometric mean**", "", "",
                    *(f"**{geometric_mean(c.values()):.2f}**" if c else "-" for c in columns), ""]]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shared", type=Path, default=SHARED, help="holds spd/, models/ and gltf/")
    parser.add_argument("--threads", type=int, default=os.cpu_count())
    parser.add_argument("--rounds", type=int, default=7)
    parser.add_argument("--quick", action="store_true",
                        help="for tuning: `cpu` against Embree on a quarter of the pixels, leaving the docs alone")
    options = parser.parse_args()
    shared = options.shared.resolve()
    if not (shared / "spd").is_dir():
        raise SystemExit(f"{shared}: the SPD scenes are not there; docs/performance.md says where to get them")
    scenes = {name: (shared / f"spd/{name}.nff", shared / f"spd/{name}.pov") for name in SPD}
    scenes.update({name: generate.make(name, shared, WORK) for name in generate.STAGES})
    threads = options.threads
    plan = (SIDE // 2, threads, 3, ["cpu"]) if options.quick else (SIDE, threads, options.rounds, DEVICES)
    real = {name: against_embree(scene, *plan) for name, scene in real_scenes(shared).items()}
    classic = {name: against_embree(scene, *plan) | ({} if options.quick else against_povray(scene, pov, threads))
               for name, (scene, pov) in scenes.items()}
    text = table(["scene", "million rays", "`cpu`, ms", *COLUMNS, "pixels unlike Embree's"],
                 rows_of("real", real) + rows_of("classic", classic))
    publish(None if options.quick else "performance.md", "peers", f"{machine()} {plan[2]} rounds.\n\n{text}")


if __name__ == "__main__":
    main()
