"""Other people's scenes against their published results."""

import sys
import unittest

from harness import SHARED, Case

# Eric Haines's counts of eye hits, reflection, refraction and shadow rays, and the tolerance.
COUNTS = {"balls": (263169, 175095, 0, 954368, 0.02), "mount": (173125, 354769, 354769, 412922, 0.02),
          "teapot": (161120, 225248, 0, 407656, 0.02), "tetra": (49788, 0, 0, 46112, 0.02),
          "gears": (245086, 304643, 207564, 2246955, 0.1), "rings": (263169, 315236, 0, 1085002, 0.1),
          "tree": (169836, 0, 0, 1097419, 0.1)}


class Published(Case):
    def test_spd_ray_counts(self):
        for name, (*counts, tolerance) in COUNTS.items():
            for device in ("cpu", "cl") if name == "mount" else ("cpu",):  # each kind of scene costs a compile
                self.glasswing("render", SHARED / f"spd/{name}.nff", "--size", "513x513", "--device", device,
                               "--stats", "o.json")
                for kind, count in zip(("eye_hits", "reflection", "refraction", "shadow"), counts):
                    self.assertAlmostEqual(self.read("o.json")["rays"][kind], count, delta=tolerance * count, msg=name)

    def test_models_are_framed_and_lit(self):
        for name, triangles in (("stanford-bunny", 69451), ("fandisk", 12946), ("suzanne", 968), ("spot", 5856)):
            rows = self.pixels(SHARED / f"models/{name}.obj", "--size", "33x33", "--stats", "o.json")
            self.assertEqual(self.read("o.json")["scene"]["triangles"], triangles)
            self.assertGreater(max(max(row)[0] for row in rows), 0.5)
            self.assertLess(max(rows[0])[2] - min(rows[0])[2], 0.1, "the model stays inside the frame")

    def test_spot_wears_its_texture_the_right_way_up(self):
        """From the front the muzzle is pink and the forehead is not; upside down, the pink lands elsewhere."""
        rows = self.pixels(self.write("s.json", {
            "cameras": [{"position": [0, 0.35, -4], "look_at": [0, 0.35, 0], "fov": 16}],
            "lights": [{"type": "ambient"}],
            "objects": [{"type": "mesh", "file": str(SHARED / "models/spot.obj"),
                         "material": {"color": {"image": str(SHARED / "models/spot_texture.png")}}}]}), "--size", "9x9")
        self.assertEqual([red - blue > 0.4 for red, _, blue in (rows[2][4], rows[6][4])], [False, True])


if not (SHARED / "spd").is_dir():
    print("skipped: there is no outside data")
    sys.exit(77)
unittest.main()
