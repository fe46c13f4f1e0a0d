"""The two promises, held against what the first release shipped and wrote: tests/data/release-1."""

import json
import re
import shutil
import subprocess
import unittest

from harness import BUILD, ROOT, Case

RELEASE = ROOT / "tests/data/release-1"


def keys(value, path=""):
    """Every path in some JSON, with the kind of value there."""
    if isinstance(value, dict):
        return {key for name, item in value.items() for key in keys(item, f"{path}.{name}")}
    if isinstance(value, list):
        return {key for item in value for key in keys(item, f"{path}[]")}
    return {(path, "number" if type(value) in (int, float) else type(value).__name__)}


class Release(Case):
    def test_its_example_program_runs_with_its_header(self):
        subprocess.run(["cc", RELEASE / "embed.c", f"-I{RELEASE}", f"-L{BUILD}", "-lglasswing", f"-Wl,-rpath,{BUILD}",
                        "-o", "embed"], cwd=self.folder, check=True)
        subprocess.run(["./embed"], cwd=self.folder, check=True, stderr=subprocess.DEVNULL)
        self.glasswing("compare", "embed.png", RELEASE / "pictures/embed.png", "--threshold", 0.02, "--allow", 1)
        exported = subprocess.check_output(["nm", "-D", BUILD / "libglasswing.so"], text=True).split()
        self.assertLessEqual(set(re.findall(r"GW_API .*?(gw_\w+)\(", (RELEASE / "glasswing.h").read_text())),
                             set(exported))

    def test_its_options_and_json_keys_remain(self):
        for command, options in json.loads((RELEASE / "options.json").read_text()).items():
            self.assertLessEqual(set(options), set(re.findall(r"--[a-z-]+", self.glasswing(command, "--help"))))
        self.glasswing("render", ROOT / "scenes/threads.json", "--size", "8x8", "--device", "cpu", "--count-tests",
                       "--stats", "stats.json")
        self.write("devices.json", self.glasswing("devices", "--json"))
        for name in ("stats.json", "devices.json"):
            self.assertLessEqual(keys(json.loads((RELEASE / name).read_text())), keys(self.read(name)))

    def test_its_scenes_keep_their_pictures(self):
        shutil.copytree(RELEASE / "scenes", self.folder, dirs_exist_ok=True)
        for shared in ("models", "textures"):
            (self.folder / shared).symlink_to(ROOT / "scenes" / shared)
        scenes = sorted(self.folder.glob("*.json"))
        self.assertEqual(len(scenes), 13)
        for scene in scenes:
            with self.subTest(scene.stem):
                samples = 768 if scene.stem == "depth-of-field" else 192  # small highlights out of focus are noisy
                said = self.glasswing("render", scene, "--size", "64x36", "--samples", samples, "--device", "cpu",
                                      "--quiet")
                self.assertEqual(said, "")
                self.glasswing("compare", scene.with_suffix(".png"), RELEASE / f"pictures/{scene.stem}.png",
                               "--threshold", 0.04, "--allow", 5)

    def test_its_benchmark_results_open_whole(self):
        self.glasswing("bench", "--report", RELEASE / "results.json", "-o", "a")
        self.assertEqual(self.read("a/results.json"), json.loads((RELEASE / "results.json").read_text()))

    def test_a_scene_with_a_jpeg_keeps_the_hash_that_it_gave(self):
        self.glasswing("bench", RELEASE / "jpeg/scene.json", "--size", "16x16", "--experiments", "devices",
                       "--device", "cpu", "--repeats", 3)
        self.assertEqual(self.read("glasswing-bench/results.json")["runs"][0]["scenes"][0]["hash"], "6d41374bdf57ec4d")


unittest.main()
