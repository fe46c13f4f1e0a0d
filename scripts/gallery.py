#!/usr/bin/env python3
"""Renders the bundled scenes that are named, or all, with their own settings, and rewrites docs/gallery.md."""

import json
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def main() -> None:
    page = ["# Gallery", "`scripts/gallery.py` renders this page. `scenes/source/generate.py` makes the scenes, "
            "their models and their textures."]
    (ROOT / "docs/images").mkdir(exist_ok=True)
    for path in sorted((ROOT / "scenes").glob("*.json"), key=lambda p: (p.stem != "showcase", p.stem)):
        scene = json.loads(path.read_text())
        settings = {"width": 960, "height": 540, "depth": 6, "integrator": "whitted", **scene["render"]}
        image = f"images/{path.stem}.jpg"
        if path.stem in sys.argv[1:] or not sys.argv[1:]:
            subprocess.run([ROOT / "build/glasswing", "render", path, "-o", ROOT / "docs" / image], check=True)
        caption = ", ".join(f"{key} {value}" for key, value in settings.items())
        cameras = ", ".join(camera["name"] for camera in scene["cameras"])
        page += [f"## {path.stem}", f"![{path.stem}]({image})", f"`scenes/{path.name}`: {caption}. Cameras: {cameras}."]
    (ROOT / "docs/gallery.md").write_text("\n\n".join(page) + "\n")


if __name__ == "__main__":
    main()
