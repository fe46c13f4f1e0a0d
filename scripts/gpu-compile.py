#!/usr/bin/env python3
"""Compiles the one-lane kernel for Intel, AMD and NVIDIA GPUs, and checks its use of registers and memory.

Usage: gpu-compile.py BUILD_FOLDER [--all]. Any warning fails. With --all it makes the slowest builds too, and prints
the table that docs/devices.md shows.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from itertools import combinations
from pathlib import Path

# The plain kernel is Whitted on spheres and meshes, with glass, at the default depth.
VARIANTS = {"plain": "FEATURE_INSTANCES+FEATURE_SMOOTH+FEATURE_TRANSPARENCY", "full": "FEATURES_ALL"}
# Other scenes get other kernels. Each lesser one must keep the plain kernel's budget, and no feature may warn.
LESSER = ["0", *("+".join(kept) for size in (1, 2) for kept in combinations(VARIANTS["plain"].split("+"), size))]
GREATER = [f"{VARIANTS['plain']}+FEATURE_{name}" for name in
           ("SHAPES", "DEEP", "PATTERNS+FEATURE_IMAGES", "GOURAUD", "DISK_LIGHTS+FEATURE_LENS", "DISPERSION",
            "PATH", "PATH+FEATURE_EMITTERS+FEATURE_MANY_LAMPS", "ENVIRONMENT+FEATURE_PHYSICAL")]
LEAN, DIRECT = "-DLEAN=1", "-DLEAN=0"
TARGETS = ["skl", "tgllp", "adl-p", "gfx90c", "gfx1030", "sm_75"]
# The plain kernel's budget on gfx90c, where 84 VGPRs allow a third wave. Nothing may spill.
VGPRS_MOST, PRIVATE_BYTES_MOST = 84, 1023
CLANG = ["clang-15", "-x", "cl", "-cl-std=CL1.2", "-O3", "-Wall", "-Werror", "-S"]


def run(command: list[str], may_spill: bool = False) -> str:
    done = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, check=False)
    warnings = [line for line in done.stdout.lower().splitlines() if "warning" in line]
    if done.returncode != 0 or any(not (may_spill and "spilled" in line) for line in warnings):
        raise SystemExit(f"{' '.join(command)}\n{done.stdout}")
    return done.stdout


def number(pattern: str, text: str) -> int:
    """The first after `pattern`, which is the kernel's own."""
    return int(re.findall(pattern + r"\s*(\d+)", text)[0])


def is_plain(defines: list[str]) -> bool:
    """Whether this is the lean form of the plain kernel or of a lesser one, which have budgets to keep."""
    return LEAN in defines and any(f"-DFEATURES=({features})" in defines for features in (VARIANTS["plain"], *LESSER))


def intel(source: str, defines: list[str], target: str, folder: Path) -> str:
    run(["ocloc", "compile", "-file", source, "-device", target, "--format", "zebin", "-out_dir", str(folder),
         "-options", " ".join(["-cl-std=CL1.2", *defines])], may_spill=DIRECT in defines)
    notes = next(folder.glob("*.bin")).read_bytes().decode("latin-1")
    scratch = re.findall(r"type:\s*scratch\s*usage:\s*\w+\s*size:\s*(\d+)", notes)
    width = min(map(int, re.findall(r"simd_size:\s*(\d+)", notes)))  # the compiler may add a wide, empty kernel
    if target == "tgllp" and width < 16 and is_plain(defines):
        raise SystemExit(f"{defines[1]} needs too many registers for SIMD16 on tgllp")
    return f"SIMD{width}, {sum(map(int, scratch))} B scratch a thread"


def amd(source: str, defines: list[str], target: str, folder: Path) -> str:
    libraries = next(Path("/usr/lib").glob("*/amdgcn/bitcode"))
    run([*CLANG, *defines, "--target=amdgcn-amd-amdhsa", f"-mcpu={target}", f"--rocm-device-lib-path={libraries}",
         source, "-o", str(folder / "k.s")])
    code = (folder / "k.s").read_text()
    vgprs, private, spills, scalar_spills = (
        number(key, code) for key in ("NumVgprs:", "ScratchSize:", "vgpr_spill_count:", "sgpr_spill_count:"))
    summary = f"{vgprs} VGPRs, {spills} spilled, {scalar_spills} SGPRs spilled, {private} B private"
    over = vgprs > VGPRS_MOST or spills + scalar_spills > 0 or private > PRIVATE_BYTES_MOST
    if target == "gfx90c" and over and is_plain(defines):
        raise SystemExit(f"{defines[1]} is over the plain kernel's budget on gfx90c: {summary}")
    return summary


def nvidia(source: str, defines: list[str], target: str, folder: Path) -> str:
    if not shutil.which("ptxas"):
        return "not compiled: no ptxas"
    # libclc spells the target differently, which the linker would warn of.
    run([*CLANG, *defines, "--target=nvptx64-nvidia-nvcl", f"-march={target}", "-Wno-linker-warnings", "-Xclang",
         "-mlink-builtin-bitcode", "-Xclang", "/usr/lib/clc/nvptx64--nvidiacl.bc", source, "-o", str(folder / "k.ptx")])
    log = run(["ptxas", "-v", f"-arch={target}", str(folder / "k.ptx"), "-o", str(folder / "k.cubin")])
    registers, stack, spills = (max(map(int, re.findall(rf"(\d+) {what}", log)))
                                for what in ("registers", "bytes stack", "bytes spill stores"))
    return f"{registers} registers, {spills} B spilled, {stack} B private"


def compile_one(job: tuple[str, str, str]) -> str:
    target, features, form = job
    compiler = amd if target.startswith("gfx") else nvidia if target.startswith("sm") else intel
    with tempfile.TemporaryDirectory() as folder:
        defines = ["-DLANES=1", f"-DFEATURES=({features})", form]
        defines += ["-DSMALL_KERNEL"] * is_plain(defines)
        return compiler(f"{sys.argv[1]}/kernel.cl", defines, target, Path(folder))


def main() -> None:
    columns = [(VARIANTS["plain"], LEAN), (VARIANTS["plain"], DIRECT), (VARIANTS["full"], LEAN)]
    jobs = [("skl", "FEATURES_FULL", LEAN), *((target, *columns[2]) for target in ("tgllp", "gfx90c", "sm_75"))]
    jobs += [("gfx90c", features, LEAN) for features in (*GREATER, *LESSER)]
    jobs += [("tgllp", features, LEAN) for features in LESSER]
    jobs += [(target, *column) for target in TARGETS for column in columns[:2]]
    everything = "--all" in sys.argv[2:]
    if everything:
        jobs += [(target, *columns[2]) for target in TARGETS]
        jobs += [("tgllp", features, LEAN) for features in (*GREATER, "FEATURES_FULL")]
        jobs += [(target, "FEATURES_FULL", DIRECT) for target in ("tgllp", "gfx90c", "sm_75")]
    jobs = list(dict.fromkeys(jobs))
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        results = dict(zip(jobs, pool.map(compile_one, jobs)))
    if everything:
        print("| target | plain kernel, lean | plain kernel, direct | full kernel, lean |\n|---|---|---|---|")
        for target in TARGETS:
            print(f"| {target} | {' | '.join(results[(target, *column)] for column in columns)} |")
    print(f"{len(results)} builds passed.")


if __name__ == "__main__":
    main()
