#!/usr/bin/env python3
"""Writes every bundled scene, model and texture into the folder above this one."""

import json
from pathlib import Path
from typing import Any

import models
import stages
import textures


def one_item_a_line(value: Any) -> str:
    if isinstance(value, list) and value:
        return "[\n    " + ",\n    ".join(map(json.dumps, value)) + "\n  ]"
    return json.dumps(value)


def main() -> None:
    folder = Path(__file__).resolve().parent.parent
    for stage in stages.ALL:
        lines = [f'  "{key}": {one_item_a_line(value)}' for key, value in stage().items() if value]
        (folder / f"{stage.__name__.replace('_', '-')}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
    for part in ("models", "textures"):
        (folder / part).mkdir(exist_ok=True)
    for name, make in models.SMOOTH.items():
        make().save(folder / f"models/{name}.obj")
    models.gem().save(folder / "models/gem.obj", crease_degrees=1)
    models.tumbler().save(folder / "models/tumbler.obj")
    models.prism().save(folder / "models/prism.obj", crease_degrees=1)
    textures.save(folder / "textures/planet.png", 768, 384, textures.planet)
    textures.save(folder / "textures/tiles.png", 256, 256, textures.tiles)
    textures.save(folder / "textures/wood.png", 256, 512, textures.wood)


if __name__ == "__main__":
    main()
