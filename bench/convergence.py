"""How soon `path` converges beside Mitsuba 3, on the same scenes. `bench/run mitsuba` installs it and runs this."""

import importlib
import json
import os
import time
from dataclasses import dataclass, field
from pathlib import Path
from statistics import geometric_mean
from typing import Any

import generate
from common import SHARED, WORK, machine, publish, render, table
from generate import Vec

mi: Any = importlib.import_module("mitsuba")
np: Any = importlib.import_module("numpy")

WIDTH, HEIGHT, SAMPLES, SEEDS, DEPTH, FOV = 256, 192, 64, 6, 8, 35
SAMPLERS = ("independent", "multijitter", "ldsampler")
THREADS = os.cpu_count() or 1
SKY = SHARED / "skies/venice_sunset_1k.hdr"

Pair = tuple[dict[str, Any], dict[str, Any]]  # one thing, as Glasswing and as Mitsuba describe it


def rgb(color: Vec) -> dict[str, Any]:
    return {"type": "rgb", "value": list(color)}


def matte(color: Vec) -> Pair:
    return {"color": color}, {"bsdf": {"type": "twosided", "bsdf": {"type": "diffuse", "reflectance": rgb(color)}}}


def glowing(level: float) -> Pair:
    ours, theirs = matte((0, 0, 0))
    return {**ours, "emission": [level] * 3}, {**theirs, "emitter": {"type": "area", "radiance": rgb((level,) * 3)}}


def white_metal(roughness: float) -> Pair:
    """It reflects everything at every angle, so the two models of Fresnel's term cannot differ."""
    return ({"color": [1, 1, 1], "metallic": 1, "roughness": roughness},
            {"bsdf": {"type": "roughconductor", "distribution": "ggx", "alpha": roughness ** 2}})


def glass() -> Pair:
    return {"transparency": 1, "ior": 1.5}, {"bsdf": {"type": "dielectric", "int_ior": 1.5, "ext_ior": 1.0}}


def box(middle: Vec, size: Vec, material: Pair) -> Pair:
    place = mi.ScalarTransform4f().translate(list(middle)).scale([side / 2 for side in size])
    return ({"type": "box", "position": middle, "size": size, "material": material[0]},
            {"type": "cube", "to_world": place, **material[1]})


def ball(middle: Vec, radius: float, material: Pair) -> Pair:
    return ({"type": "sphere", "position": middle, "radius": radius, "material": material[0]},
            {"type": "sphere", "center": list(middle), "radius": radius, **material[1]})


def mesh(path: Path, material: Pair) -> Pair:
    return ({"type": "mesh", "file": str(path), "material": material[0]},
            {"type": "obj", "filename": str(path), **material[1]})


@dataclass
class Stage:
    eye: Vec
    target: Vec
    objects: list[Pair]
    sky: bool = False
    settings: dict[str, Any] = field(default_factory=dict)


def stages() -> dict[str, Stage]:
    """No lamp is in view, as its edge would outweigh all other error."""
    grey = matte((0.7, 0.7, 0.7))
    ground = box((0, -0.1, 0), (12, 0.2, 12), grey)
    bunny = generate.bunny(SHARED).meshes[0][0]
    bunny.normals = [n if any(n) else (0, 1, 0) for n in bunny.normals]  # Mitsuba refuses those of unused points
    bunny.save(WORK / "smooth-bunny.obj", smooth=True)
    room = [ground, box((0, 3.1, 0), (4, 0.2, 4), grey), box((0, 1.5, -2.1), (4, 3, 0.2), grey),
            box((-2.1, 1.5, 0), (0.2, 3, 4), matte((0.6, 0.1, 0.1))), box((-0.7, 0.7, -0.6), (1, 1.4, 1), grey),
            box((2.1, 1.5, 0), (0.2, 3, 4), matte((0.1, 0.5, 0.1))), ball((0.9, 0.5, 0.4), 0.5, grey),
            box((0, 2.95, 0), (1, 0.02, 1), glowing(15))]
    metals = [ball((x, 0.5, 0), 0.5, white_metal(roughness)) for x, roughness in ((-1.1, 0.2), (0, 0.3), (1.1, 0.4))]
    return {
        "a room lit by a panel": Stage((0, 1.6, 5), (0, 0.9, 0), room),
        "the bunny under a sky": Stage((0.8, 1.4, 3.4), (0, 0.7, 0),
                                       [ground, mesh(WORK / "smooth-bunny.obj", matte((0.8, 0.6, 0.4)))], sky=True),
        "rough metal under a sky": Stage((0, 2.4, 3.8), (0, 0.4, 0), [ground, *metals], sky=True),
        "a caustic": Stage((0, 3, 4), (0.4, 0.4, 0), [ground, ball((0, 0.9, 0), 0.6, glass()),
                                                      box((-3, 5, 0), (1.5, 0.02, 1.5), glowing(20))],
                           settings={"caustics": True})}


@dataclass
class Score:
    mean: float
    error: float  # mean squared, from the spread between seeds
    seconds: float  # of processor time for one picture

    @property
    def efficiency(self) -> float:
        return 1 / (self.error * self.seconds)


def score(pictures: list[Any], seconds: list[float]) -> Score:
    stack = np.array(pictures, dtype=np.float64)
    return Score(float(stack.mean()), float(stack.var(axis=0, ddof=1).mean()), float(np.median(seconds)))


def with_glasswing(stage: Stage) -> Score:
    (WORK / "converge.json").write_text(json.dumps({
        "render": {"width": WIDTH, "height": HEIGHT, "samples": SAMPLES, "depth": DEPTH, "integrator": "path",
                   **stage.settings},
        "background": {"image": str(SKY)} if stage.sky else [0, 0, 0], "objects": [ours for ours, _ in stage.objects],
        "cameras": [{"position": stage.eye, "look_at": stage.target, "fov": FOV}]}))
    pictures, seconds = [], []
    for seed in range(SEEDS):
        _, stats = render(WORK / "converge.json", "--device", "cpu", "--seed", seed, "-o", "converge.pfm")
        pictures.append(np.array(mi.Bitmap(str(WORK / "converge.pfm"))))
        seconds.append(stats["seconds"]["trace"] * THREADS)
    return score(pictures, seconds)


def with_mitsuba(stage: Stage, sampler: str) -> Score:
    sky = {"type": "envmap", "filename": str(SKY), "to_world": mi.ScalarTransform4f().rotate([0, 1, 0], 180)}
    scene = mi.load_dict({
        "type": "scene", "integrator": {"type": "path", "max_depth": DEPTH}, **({"sky": sky} if stage.sky else {}),
        "sensor": {"type": "perspective", "fov": FOV, "fov_axis": "y",
                   "to_world": mi.ScalarTransform4f().look_at(list(stage.eye), list(stage.target), [0, 1, 0]),
                   "sampler": {"type": sampler, "sample_count": SAMPLES},
                   "film": {"type": "hdrfilm", "width": WIDTH, "height": HEIGHT, "rfilter": {"type": "box"}}},
        **{f"object{i}": theirs for i, (_, theirs) in enumerate(stage.objects)}})
    pictures, seconds = [], []
    for seed in range(SEEDS):  # the first also compiles, which the median leaves out
        start = time.process_time()
        pictures.append(np.array(mi.render(scene, seed=seed)))
        seconds.append(time.process_time() - start)
    return score(pictures, seconds)


def main() -> None:
    if not SKY.exists():
        raise SystemExit(f"{SKY} is missing; set GLASSWING_SHARED to the folder of the outside data")
    mi.set_variant("llvm_ad_rgb")
    WORK.mkdir(exist_ok=True)
    rows, leads = [], []
    for name, stage in stages().items():
        ours, theirs = with_glasswing(stage), {sampler: with_mitsuba(stage, sampler) for sampler in SAMPLERS}
        sampler, best = max(theirs.items(), key=lambda item: item[1].efficiency)
        leads.append(ours.efficiency / best.efficiency)
        rows.append([name, f"{ours.mean / best.mean - 1:+.2%}", f"{best.error / ours.error:.2f}",
                     f"{best.seconds / ours.seconds:.2f}", f"{leads[-1]:.2f}", f"`{sampler}`"])
        print(*rows[-1], flush=True)
    rows.append(["**geometric mean**", "", "", "", f"**{geometric_mean(leads):.2f}**", ""])
    publish("performance.md", "mitsuba", f"{machine()} Mitsuba {mi.__version__}.\n\n" + table(
        ["scene", "our mean against theirs", "their error over ours", "their time over ours",
         "our efficiency over theirs", "their best sampler"], rows))


if __name__ == "__main__":
    main()
