"""Fails if an include runs against the order in docs/architecture.md."""

import re
from graphlib import TopologicalSorter
from pathlib import Path

BELOW = {"kernels": "", "base": "", "scene": "base", "formats": "scene", "pack": "scene kernels",
         "device": "pack formats", "render": "device", "api": "render", "viewer": "render", "lab": "render",
         "cli": "api viewer lab"}


def reachable(layer: str) -> set[str]:
    return {layer}.union(*map(reachable, BELOW[layer].split()))


for path in [*Path("host").rglob("*.[ch]*"), *Path("kernels").rglob("*.*")]:
    own = path.parts[path.parts[0] == "host"]
    for included in re.findall(r'#include "(\w+)/', path.read_text()):
        if included not in reachable(own):
            raise SystemExit(f"{path}: {own} must not include from {included}")

# A header and its source count as one module.
uses: dict[str, set[str]] = {}
for path in Path("host").rglob("*.[ch]"):
    module = str(path.relative_to("host").with_suffix(""))
    if module.startswith(("lab/", "device/opencl/")):
        uses.setdefault(module, set()).update(set(re.findall(r'#include "([\w/]+)\.h"', path.read_text())) - {module})
TopologicalSorter(uses).prepare()  # which raises an error that names any circle
