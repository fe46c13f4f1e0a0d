#!/usr/bin/env python3
"""Measures large scenes, threads and MPI ranks, and rewrites those figures in the docs."""

import json
import random
from collections.abc import Callable
from pathlib import Path
from statistics import median

import generate
from common import BUILD, ROOT, SHARED, WORK, publish, render, run, table

CPU = ("--device", "cpu")
FRAME_SECONDS = 0.05


def model(triangles: int) -> Path:
    path = WORK / f"torus-{triangles}.obj"
    if not path.exists():
        generate.rippled_torus(triangles).save(path, smooth=True)
    return path


def scatter(count: int, name: str, item: str) -> Path:
    path, rng, reach = WORK / f"{name}-{count}.json", random.Random(1), 2 * count ** (1 / 3)
    items = (f'{{{item}, "position": [%.3f, %.3f, %.3f]}}' % tuple(rng.uniform(-reach, reach) for _ in "xyz")
             for _ in range(count))
    path.write_text('{"lights": [{"type": "directional", "direction": [-1, -2, -3]}], "objects": [%s]}'
                    % ",\n".join(items))
    return path


def gallery() -> Path:
    """Eight panels, each with a PNG of its own."""
    path, panels = WORK / "eight-images.obj", range(8)
    for i in panels:
        run(BUILD / "glasswing", "render", ROOT / "scenes/textured.json", *CPU, "--size", "2048x2048", "--samples", 2,
            "--seed", i, "-o", f"panel-{i}.png")
    path.with_suffix(".mtl").write_text("".join(f"newmtl m{i}\nmap_Kd panel-{i}.png\n" for i in panels))
    corners = ((0, 0), (1, 0), (1, 1), (0, 1))
    path.write_text(f"mtllib {path.stem}.mtl\n" + "".join(f"vt {u} {v}\n" for u, v in corners) + "".join(
        "".join(f"v {i % 4 + u} {i // 4 + v} 0\n" for u, v in corners) + f"usemtl m{i}\nf -4/1 -3/2 -2/3 -1/4\n"
        for i in panels))
    return path


def kit() -> Path:
    """A scene of 200 small models, each in a file of its own."""
    path, part = WORK / "200-models.json", model(4000).read_bytes()
    for i in range(200):
        (WORK / f"part-{i}.obj").write_bytes(part)
    path.write_text(json.dumps({"lights": [{"type": "directional", "direction": [-1, -2, -3]}], "objects": [
        {"type": "mesh", "file": f"part-{i}.obj", "position": [i % 20 * 3, 0, i // 20 * 3]} for i in range(200)]}))
    return path


def costs(scene: Path) -> list[float]:
    """Load and build seconds, and peak megabytes."""
    outcome, stats = render(scene, *CPU)
    return [stats["seconds"]["load"], stats["seconds"]["build"], outcome.peak_mb]


def medians(runs: list[list[float]]) -> list[float]:
    return [median(column) for column in zip(*runs)]


def growth() -> str:
    kinds: list[tuple[str, int, Callable[[int], Path]]] = [
        ("triangles", 10_000_000, model),
        ("spheres in JSON", 1_000_000, lambda n: scatter(n, "spheres", '"type": "sphere"')),
        ("placements", 100_000, lambda n: scatter(n, "placed", f'"type": "mesh", "file": "{model(1000).name}"'))]
    rows = []
    for name, count, make in kinds:
        scenes = make(count // 10), make(count)
        runs = [costs(scene) for _ in range(5) for scene in scenes]
        small, large = medians(runs[::2]), medians(runs[1::2])
        rows.append([f"{count:,} {name}", *(f"{b:.4g} ({b / a:.1f}x)" for a, b in zip(small, large))])
    return table(["scene", "load, s", "build, s", "peak, MB"], rows)


def against_assimp() -> str:
    obj = model(1_000_000)
    runs = [[*costs(obj), *map(float, run(BUILD / "bench/assimp-load", obj).output.split())] for _ in range(5)]
    load, _, peak, loose, same = medians(runs)
    return (f"A million-triangle OBJ loads in {load:.2f} s, and rendering it peaks at {peak:.0f} MB. Assimp takes "
            f"{same / load:.1f} times as long to give the same shared vertices and smooth normals, and "
            f"{loose / load:.1f} times as long to give loose triangles alone. These are medians of 5, run in turn.\n")


def short_frame() -> str:
    """`glasswing bench` times the thread counts in turn, in one process, as the editor would use them."""
    def seconds(side: int, threads: list[int], repeats: int) -> list[list[float]]:
        (WORK / "suite.json").write_text(json.dumps({
            "experiments": ["threads"], "devices": ["cpu"], "threads": threads, "repeats": repeats,
            "width": side, "height": side}))
        run(BUILD / "glasswing", "bench", ROOT / "scenes/threads.json", "--suite", "suite.json", "-o", "threads")
        results = json.loads((WORK / "threads/results.json").read_text())
        return [cell["trace_seconds"] for cell in results["runs"][0]["cells"]]

    side = 600
    one = seconds(side, [1], 20)[0]
    for _ in range(6):  # a larger picture's rays are more alike, and the machine's speed drifts
        side = round(side * (FRAME_SECONDS / median(one)) ** 0.5)
        one, two, many = seconds(side, [1, 2, 64], 200)
        if abs(median(one) / FRAME_SECONDS - 1) < 0.1:
            break
    use = run(BUILD / "bench/thread-use", ROOT / "scenes/threads.json", side)
    busy, together, apart = map(float, use.output.split())
    return (f"On a frame that takes one thread {1e3 * median(one):.0f} ms, two threads are "
            f"{median(a / b for a, b in zip(one, two)):.2f} times as fast. Between the fastest run of each, which "
            f"other work on the machine disturbs least, the ratio is {min(one) / min(two):.2f}. "
            f"On the same cores, 64 threads take "
            f"{median(a / b for a, b in zip(many, two)):.2f} times as long as two, which shows what waking them and "
            f"sharing out the tiles costs. The other figures are medians of {len(one)} pairs.\n\n"
            f"A second run finds what the machine allows. Two threads that each trace a packed scene and a frame of "
            f"their own are together {apart:.2f} times as fast as one. Timed in turn with them, two that share a "
            f"frame are {together:.2f} times as fast, and spend {busy:.1%} of it in tiles.\n")


def phases() -> str:
    names = ("load", "build", "trace", "write")

    def seconds(scene: Path, cores: str) -> list[float]:
        run("taskset", "-c", cores, BUILD / "glasswing", "render", scene, *CPU, "--size", "1920x1080", "--samples", 1,
            "-o", "picture.png", "--stats", "stats.json")
        return [json.loads((WORK / "stats.json").read_text())["seconds"][name] for name in names]

    rows = []
    downloads = ("ToyCar/ToyCar.gltf", "RacingCar/RacingCar.glb", "LittlestTokyo/LittlestTokyo-transformed.glb")
    for scene in (model(1_000_000), gallery(), kit(), *(SHARED / "gltf" / name for name in downloads)):
        if scene.exists():
            runs = [seconds(scene, cores) for _ in range(11) for cores in ("0", "0,1")]
            # A run that gets fresh pages from a virtual machine's host can take several times as long.
            one, two = ([min(column) for column in zip(*runs[first::2])] for first in (0, 1))
            rows.append([scene.name, *(f"{1e3 * b:.0f} ms ({a / b:.2f}x)" for a, b in zip(one, two))])
    return ("Each phase of a 1920 x 1080 picture on two cores, with its speed-up over one. Both are the fastest of "
            "11 runs, made in turn:\n\n"
            + table(["model", *names], rows))


def ranks() -> str:
    scene = ROOT / "scenes/threads.json"
    long = (*CPU, "--threads", 1, "--samples", 32)

    def two_ranks() -> float:
        run("mpirun", "--allow-run-as-root", "--mca", "btl", "self,vader", "--mca", "oob_tcp_if_include", "lo", "-n", 2,
            BUILD / "glasswing", "render", scene, "-o", "picture.png", "--stats", "stats.json", *long)
        return float(json.loads((WORK / "stats.json").read_text())["seconds"]["trace"])

    gain = median(render(scene, *long)[1]["seconds"]["trace"] / two_ranks() for _ in range(11))
    return f"Two single-thread MPI ranks trace {gain:.2f} times as fast as one (11 pairs, 32 samples).\n"


def huge_picture() -> str:
    small_gpu = {"LD_PRELOAD": str(BUILD / "tests/libfake_driver.so")}
    if not Path(small_gpu["LD_PRELOAD"]).exists():
        return "The 16384 x 16384 picture was left out: it needs the tests to be built.\n"
    scene = scatter(1, "spheres", '"type": "sphere"')
    render(scene, "--size", "256x256", "--device", "cl", environment=small_gpu)  # compiles and tunes the kernel
    outcome, _ = render(scene, "--size", "16384x16384", "--device", "cl", environment=small_gpu)
    return (f"A 16384 x 16384 PNG of one sphere, with the one-lane kernel on PoCL posing as a GPU with buffers of "
            f"256 MiB, takes {outcome.seconds:.0f} s and {outcome.peak_mb:.0f} MB, once the kernel is compiled.\n")


def main() -> None:
    WORK.mkdir(parents=True, exist_ok=True)
    publish("performance.md", "scale", "\n".join([
        short_frame(), phases(), ranks(), against_assimp(), huge_picture(),
        "Medians of 5, with the growth from a scene of a tenth the size, run in turn:\n", growth()]))


if __name__ == "__main__":
    main()
