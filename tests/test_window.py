"""Drives the real window under Xvfb. Places are those of its first size, 1400 x 860."""

import re
import unittest

from harness import PROGRAM
from screen import Screen

SCENE = {"render": {"width": 33, "height": 33}, "background": [0, 0, 1], "lights": [{"type": "ambient"}],
         "cameras": [{"position": [0, 0, 8], "look_at": [0, 0, 0]}],
         "objects": [{"type": "sphere", "material": {"color": "#ff0000"}},
                     {"type": "sphere", "position": [2.4, 0, 0], "radius": 0.6, "material": {"color": "#ffffff"}}]}
CENTRE, BESIDE, HEX_BOX = (636, 441), (909, 441), (1300, 366)
POSITION_X, FIRST_FILE, SKY = (1222, 137), (520, 307), (400, 200)
RED, GREEN, BLUE, WHITE = (255, 0, 0), (0, 255, 0), (0, 0, 255), (255, 255, 255)


class Editor(Screen):
    OPTIONS = ()

    def setUp(self):
        super().setUp()
        self.viewer = self.open(self.write("s.json", SCENE), *self.OPTIONS)
        self.expect(CENTRE, RED)

    def open(self, *arguments):
        return self.start(PROGRAM, "view", *arguments, "--device", "cpu", env=self.env)

    def expect_a_question(self):
        """It dims the sky behind it."""
        self.until(lambda: 50 < max(self.color_at(*SKY)) < 200)

    def delete_the_red_ball(self):
        self.do("mousemove", *CENTRE, "click", 1, "key", "Delete")
        self.expect(CENTRE, BLUE)


class Window(Editor):
    def test_dragging_orbits(self):
        self.expect(BESIDE, WHITE)
        self.do("mousemove", 250, 200, "mousedown", 1, "mousemove", 600, 200, "mousemove", 1008, 200, "mouseup", 1)
        self.expect((2 * CENTRE[0] - BESIDE[0], BESIDE[1]), WHITE)
        self.expect(BESIDE, BLUE)

    def test_edit_undo_save_and_render(self):
        self.do("mousemove", *CENTRE, "click", 1, "sleep", 0.5, "mousemove", *HEX_BOX, "click", 1, "sleep", 0.5)
        self.do("type", "#00ff00")
        self.do("key", "Return")
        self.expect(CENTRE, GREEN)
        self.do("key", "ctrl+l", "mousemove", *BESIDE, "click", 1, "key", "Delete")
        self.expect(BESIDE, BLUE)
        self.do("key", "ctrl+z", "ctrl+s")
        self.until(lambda: len(self.read("s.json")["lights"]) == 2)
        self.assertEqual(len(self.read("s.json")["objects"]), 2)
        red, green, _ = self.pixels("s.json")[14][18]  # on the side that faces the new light
        self.assertTrue(red == 0 and green > 1)

    def test_a_changed_file_reloads_and_a_crash_is_recovered(self):
        self.write("s.json", {**SCENE, "background": [0, 1, 0]})
        self.expect((400, 200), GREEN)
        self.do("mousemove", *CENTRE, "click", 1, "key", "Delete")
        self.until(lambda: list(self.folder.glob("glasswing/recovery-*.json")))
        self.viewer.kill()
        self.viewer.wait()
        self.expect((400, 200), (0, 0, 0))
        self.open("s.json")
        self.expect_a_question()
        self.do("mousemove", 400, 200, "key", "Return")
        self.expect(CENTRE, GREEN)


class NoWorkIsLost(Editor):
    OPTIONS = ("--samples", "2", "--size", "20x20")

    def test_a_double_click_on_a_folder_and_enter_replace_nothing(self):
        for name in ("a/first.json", "a/s.json"):
            self.write(name, "{}")
        self.do("mousemove", *SKY, "key", "ctrl+shift+s")
        self.expect_a_question()
        self.do("mousemove", *FIRST_FILE, "sleep", 0.3, "click", "--repeat", 2, "--delay", 60, 1, "sleep", 0.5,
                "key", "Return", "sleep", 0.3, "key", "Return", "sleep", 0.3, "key", "ctrl+a")
        self.do("key", "n", "e", "w", "Return")
        self.until((self.folder / "a/new.json").exists)
        self.assertEqual([self.read("a/first.json"), self.read("a/s.json")], [{}, {}])

    def test_another_programs_change_is_not_replaced_without_asking(self):
        self.delete_the_red_ball()
        self.write("s.json", {"background": [0, 1, 0]})
        self.do("key", "ctrl+s")
        self.expect_a_question()
        self.assertEqual(self.read("s.json"), {"background": [0, 1, 0]})

    def test_an_old_recovery_copy_does_not_replace_newer_work_without_asking(self):
        self.delete_the_red_ball()
        self.until(lambda: list(self.folder.glob("glasswing/recovery-*.json")))
        self.viewer.kill()
        self.viewer.wait()
        self.expect(SKY, (0, 0, 0))
        self.open(self.write("s.json", {**SCENE, "background": [0, 1, 0]}))
        self.expect_a_question()
        self.do("mousemove", *SKY, "key", "Return")
        self.expect(CENTRE, BLUE)
        self.do("key", "ctrl+s")
        self.expect_a_question()
        self.assertEqual(self.read("s.json")["background"], [0, 1, 0])

    def test_saving_keeps_what_is_typed_and_seen_but_not_the_options(self):
        self.do("mousemove", *BESIDE, "click", 1, "sleep", 0.5, "mousemove", *SKY, "mousedown", 1,
                "mousemove", 500, 200, "mouseup", 1, "mousemove", *POSITION_X, "sleep", 0.3)
        self.do("click", 1, "key", "--delay", 0, "BackSpace", "minus", "1", "period", "2", "ctrl+s")
        self.until(lambda: len(self.read("s.json")["cameras"]) == 2)
        saved = self.read("s.json")
        self.assertEqual(saved["objects"][1]["position"], [-1.2, 0, 0])
        self.assertEqual(saved["render"], SCENE["render"])
        self.assertLess(saved["cameras"][0]["position"][0], -1)

    def test_escape_asks_about_a_render_and_export_gives_what_render_does(self):
        self.do("mousemove", *SKY, "key", "F12", "sleep", 1, "key", "Escape")
        self.expect_a_question()
        self.do("key", "Return", "sleep", 0.5, "key", "Return")
        self.until((self.folder / "s.png").exists)
        self.glasswing("render", "s.json", "-o", "truth.png", "--device", "cpu", *self.OPTIONS)
        self.glasswing("compare", "s.png", "truth.png", "--threshold", 0)


class Motion(Screen):
    def gain(self, scheme, aperture, *options):
        balls = [{"type": "sphere", "position": [i % 5 - 2, i // 5 - 1, i % 2], "radius": 0.3} for i in range(15)]
        scene = {**SCENE, "objects": balls, "cameras": [{**SCENE["cameras"][0], "aperture": aperture}]}
        said = self.glasswing("view", self.write("s.json", scene), "--device", "cpu", "--replay", "--share", 0.0625,
                              "--size", "160x160", "--samples", 8, *options, env=self.env)
        self.assertIn(scheme, said)
        return float(re.search(r"gain +(\S+)", said)[1])

    def test_reusing_frames_beats_stretching_them(self):
        for aperture in (0, 0.15):
            self.assertGreater(self.gain("to a grid", aperture), 2.5)

    def test_a_device_with_one_lane_spends_its_rays_at_edges(self):
        for aperture in (0, 0.15):
            self.assertGreater(self.gain("to edges", aperture, "--lanes", 1), 3)


unittest.main()
