"""Small inputs that other programs get wrong, in tests/data/cases. Each has a twin that says the same more plainly."""

import unittest

from harness import ROOT, SHARED, Case

CASES = ROOT / "tests/data/cases"
BARE = ("--size", "96x96", "--samples", 2)


class Cases(Case):
    def render(self, path, output, *options):
        return self.glasswing("render", path, "-o", output, "--device", "cpu", "--quiet", *options)

    def test_each_matches_its_twin_without_a_warning(self):
        others = {"3mf_production", "d_zero", "window_sheet"}
        for folder in sorted(set(CASES.iterdir()) - {CASES / name for name in others}):
            with self.subTest(folder.name):
                bare = not (folder / "scene.json").exists()
                for name, output in (("a.*" if bare else "scene.json", "a.pfm"), ("twin.*", "b.pfm")):
                    path = next(p for p in folder.glob(name) if p.suffix != ".mtl" and bare != (p.suffix == ".json"))
                    self.assertEqual(self.render(path, output, *BARE * bare), "")
                if folder.name == "two_sided_faces":  # its twin has no colour
                    red, _, blue = self.pixels(folder / "a.obj", *BARE)[48][48]
                    self.assertGreater(red, 10 * blue)
                else:  # a mask's edges are filtered, and its twin's are cut
                    self.glasswing("compare", "a.pfm", "b.pfm", "--threshold", 0.05,
                                   "--allow", 6 if folder.name == "map_d" else 2)

    def test_what_cannot_be_shown_is_named(self):
        self.assertIn("invisible", self.render(CASES / "d_zero/scene.json", "a.png"))
        self.assertIn("production extension",
                      self.glasswing("render", CASES / "3mf_production/a.3mf", "--device", "cpu", status=1))

    def test_a_lone_model_fills_the_frame_over_its_shadow_unless_told_not_to(self):
        def count(test, *options):
            return sum(test(p) for row in self.pixels(ROOT / "scenes/models/gem.obj", *BARE, *options) for p in row)

        def is_model(pixel):
            return pixel[0] > 0

        def is_shadow(pixel):
            return pixel[0] == 0 and pixel[2] < 0.9

        blue = ("--background", "0,0,1")
        self.assertGreater(count(is_model, *blue), 1.5 * count(is_model, *blue, "--framing", "wide"))
        self.assertGreater(count(is_shadow, *blue), 200)
        self.assertLess(count(lambda p: p[0] == 0 and 0 < p[2] < 0.4, *blue, "--floor", "off"), 5)

    @unittest.skipUnless((SHARED / "gltf").is_dir(), "the sample models are not here")
    def test_every_sample_model_opens_and_warns_only_of_what_is_not_drawn(self):
        for path in sorted(p for p in (SHARED / "gltf").glob("*/*") if p.suffix in (".glb", ".gltf")):
            with self.subTest(path.name):
                said = self.render(path, "a.png", "--size", "16x9", "--samples", 1)
                for line in said.splitlines():
                    self.assertRegex(line, "animations are not played|(sheen is|lines are) not drawn")

    @unittest.skipUnless((SHARED / "gltf").is_dir(), "the sample models are not here")
    def test_damaged_compressed_streams_are_refused(self):
        for name in ("Pickles-webp", "Fox-meshopt"):
            whole = next((SHARED / "gltf" / name).glob("*.glb")).read_bytes()
            start = whole.index(b"DRACO") + 8 if b"DRACO" in whole else whole.index(b"BIN\0") + 4
            for step in (7, 61, 997):
                damaged = bytearray(whole)
                damaged[start::step] = b"\xff" * len(damaged[start::step])
                said = self.glasswing("render", self.write("d.glb", bytes(damaged)), "--device", "cpu", status=1)
                self.assertRegex(said, "d.glb.*damaged")


unittest.main()
