"""Launch counts and sizes on the model GPU of fake_model.c, whose clock counts steps. Nothing is timed."""

import json
import math
import unittest

from harness import FAKE_GPU, ROOT, Case

PACE = 3e8  # steps a second: a slow GPU, so that small pictures take many launches
FULL = 30000  # work-items that fill a card
LAUNCH, LONGEST = 0.02, 0.06
LAMP = {"type": "point", "position": [3, 4, 5]}


class Launches(Case):
    def launches(self, scene, *options):
        """Those of the picture, which must be the one that `cpu` gives, from the same rays."""
        log = self.folder / "log"
        log.unlink(missing_ok=True)
        self.glasswing("render", self.write("s.json", scene), "-o", "gpu.pfm", "--stats", "gpu.json", *options,
                       env={**FAKE_GPU, "FAKE_LOG": str(log), "FAKE_PACE": str(PACE),
                            "XDG_CACHE_HOME": str(self.cache("model"))})
        self.glasswing("render", "s.json", "-o", "cpu.pfm", "--stats", "cpu.json", "--device", "cpu", *options)
        self.glasswing("compare", "gpu.pfm", "cpu.pfm", "--allow", 0.3)
        stats = self.read("gpu.json")
        self.assertRegex(stats["devices"][0]["kernel"], r"(lean|direct) form, \d+ x \d+ work-groups")
        self.assertEqual(stats["rays"]["eye"], self.read("cpu.json")["rays"]["eye"])
        self.assertAlmostEqual(stats["rays"]["total"] / self.read("cpu.json")["rays"]["total"], 1, delta=0.002)
        lines = [json.loads(line) for line in log.read_text().splitlines()]
        lines = lines[max(i for i, line in enumerate(lines) if "write" in line) + 1:]
        self.assertEqual(sum("read" in line for line in lines), 1)
        return [line for line in lines if "items" in line]

    def assert_well_fed(self, launches):
        work = sum(launch["seconds"] for launch in launches)
        self.assertGreater(work, 5 * LAUNCH)
        self.assertLess(max(launch["seconds"] for launch in launches), LONGEST)
        self.assertGreaterEqual(min(launch["items"] for launch in launches), FULL)
        self.assertLessEqual(len(launches), 1.5 * work / LAUNCH + 4)
        self.assertEqual({launch["ahead"] for launch in launches[1:]}, {1})

    def test_glass_fills_the_chip_in_a_large_picture_and_in_a_small_one(self):
        scene = {"lights": [LAMP], "objects": [{"type": "sphere", "material": {"transparency": 1, "ior": 1.5}}]}
        self.assert_well_fed(self.launches(scene, "--size", "640x360", "--samples", 4))
        self.assert_well_fed(self.launches(scene, "--size", "96x54", "--samples", 192))

    def test_a_mesh_without_a_tree_under_an_empty_sky_is_split_within_its_rays(self):
        scene = {"cameras": [{"position": [0, 1.5, 4], "look_at": [0, 1.5, 0]}], "lights": [LAMP],
                 "objects": [{"type": "mesh", "file": str(ROOT / "scenes/models/knight.obj")}]}
        launches = self.launches(scene, "--size", "256x144", "--accel", "spheres")
        self.assertGreater(len(launches), 10)
        self.assertLess(max(launch["seconds"] for launch in launches), LONGEST)

    def test_a_thousand_lights_are_split_within_a_pixel(self):
        lights = [{**LAMP, "position": [math.cos(i), 9, math.sin(i)], "intensity": 0.001} for i in range(1000)]
        self.assert_well_fed(self.launches({
            "cameras": [{"position": [0, 5, 1], "look_at": [0, 0, 0]}], "lights": lights,
            "objects": [{"type": "plane"}, {"type": "sphere", "material": {"transparency": 0.5}}]},
            "--size", "182x180", "--depth", 1))


unittest.main()
