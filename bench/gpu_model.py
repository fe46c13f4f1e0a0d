"""How well the host feeds a GPU, on the model in the shared data; and `cl` against `cpu` on this processor."""

import json
import math
import os
import re
import statistics
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from common import BUILD, ROOT, SHARED, WORK, machine, publish, render, run, table

ROUNDS = 21
FRAME = ("--size", "1280x720", "--samples", 2)
WORK_LEAST = 0.02  # seconds on the discrete model, below which a frame is mostly latency


def environment_for(model: str) -> dict[str, str]:
    return {"MODEL_GPU": model, "LD_PRELOAD": str(WORK / "model_gpu.so"),
            "POCL_CACHE_DIR": str(WORK / "pocl"), "XDG_CACHE_HOME": str(WORK / model)}


def compile_kernels(scene: Path) -> None:
    """Fills the caches. A compile takes one core, so scenes do this side by side before anything is timed."""
    for model in ("integrated", "discrete", ""):
        run(BUILD / "glasswing", "render", scene, "--device", "gpu" if model else "cl", "--size", "1x1", "--samples", 1,
            "-o", f"compiled-{scene.stem}.png", environment=environment_for(model) if model else None)


def on_model(model: str, scene: Path, *options: object) -> dict[str, Any]:
    """The model's report with `use` added. A first run caches the kernel and its tuning."""
    environment = environment_for(model)

    def report(*more: object) -> dict[str, Any]:
        outcome, stats = render(scene, "--device", "gpu", *options, *more, environment=environment)
        return {**json.loads(re.findall(r"model-gpu: (.*)", outcome.output)[0]), "trace": stats["seconds"]["trace"]}

    tiny = ("--size", "1x1", "--samples", 1)
    report(*tiny)
    # The model counts the self-test too, so that is measured alone and taken off.
    idle, whole = report(*tiny), report()
    return {**whole, "use": (whole["ideal"] - idle["ideal"]) / whole["trace"],
            "launches": whole["launches"] - idle["launches"] + 2}


def use_on_discrete(scene: Path, frame_seconds: float) -> float:
    """With samples enough for WORK_LEAST, going by the integrated model, which is a tenth as fast."""
    samples = max(2, math.ceil(2 * 1.2 * WORK_LEAST / (frame_seconds / 10)))
    return float(on_model("discrete", scene, "--size", "1280x720", "--samples", samples)["use"])


def cl_over_cpu(scene: Path) -> float:
    ratios = [render(scene, "--device", "cpu", *FRAME)[1]["seconds"]["trace"]
              / render(scene, "--device", "cl", *FRAME)[1]["seconds"]["trace"] for _ in range(ROUNDS)]
    return float(statistics.median(ratios))


def hard_cases() -> list[tuple[str, dict[str, Any], list[object]]]:
    lamp = {"type": "point", "position": [3, 6, 5]}
    bunny = {"type": "mesh", "file": str(SHARED / "models/stanford-bunny.obj")}
    glass = [{"type": "sphere", "radius": r, "material": {"transparency": 1, "ior": 1.5}} for r in (1, 0.8, 0.6, 0.4)]
    lamps = [{**lamp, "position": [4 * math.cos(i), 6, 4 * math.sin(i)], "intensity": 0.001} for i in range(1000)]
    floor = {"type": "plane", "position": [0, -1, 0]}
    return [("sky above the bunny, `--accel spheres`",
             {"cameras": [{"position": [0, 0.35, 0.8], "look_at": [0, 0.35, 0]}], "lights": [lamp], "objects": [bunny]},
             ["--size", "480x270", "--accel", "spheres"]),
            ("four nested glass balls, depth 32, no cutoff", {"lights": [lamp], "objects": [floor, *glass]},
             ["--size", "240x136", "--depth", 32, "--cutoff", 0]),
            ("1,000 lights", {"lights": lamps, "objects": [floor, {"type": "sphere"}]}, ["--size", "480x270"])]


def main() -> None:
    source = SHARED / "model-gpu/model_gpu.c"
    if not source.exists():
        raise SystemExit(f"{source} is missing; set GLASSWING_SHARED to the folder of the outside data")
    WORK.mkdir(exist_ok=True)
    run(os.environ.get("CC", "cc"), "-O2", "-shared", "-fPIC", source, "-o", "model_gpu.so", "-ldl", "-pthread")
    scenes = sorted((ROOT / "scenes").glob("*.json"))
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        list(pool.map(compile_kernels, scenes))
    rows = []
    for scene in scenes:
        frame = on_model("integrated", scene, *FRAME)
        rows.append([scene.stem, str(frame["launches"]), f"{frame['use']:.0%}",
                     f"{use_on_discrete(scene, frame['trace']):.0%}", f"{cl_over_cpu(scene):.2f}"])
        print(*rows[-1], flush=True)
    small = on_model("integrated", ROOT / "scenes/showcase.json", "--size", "96x54", "--samples", 128)
    rows.append(["showcase, 96 x 54, 128 samples", str(small["launches"]), f"{small['use']:.0%}", "", ""])
    longest = []
    for name, content, options in hard_cases():
        (WORK / "hard.json").write_text(json.dumps(content))
        result = on_model("integrated", WORK / "hard.json", *options)
        longest.append([name, str(result["launches"]), f"{result['longest']:.3f} s"])
    publish("devices.md", "model", "\n".join([
        table(["scene", "launches", "use of the integrated model", "use of the discrete model",
               "`cl` against `cpu`, measured"], rows),
        table(["on the integrated model", "launches", "longest launch"], longest), machine(), ""]))


if __name__ == "__main__":
    main()
