"""Drives the real window under Xvfb. Places are those of its first size, 1400 x 860."""

import unittest

from harness import PROGRAM
from screen import Screen

SCENE = {"render": {"width": 33, "height": 33}, "background": [0, 0, 1], "lights": [{"type": "ambient"}],
         "cameras": [{"position": [0, 0, 8], "look_at": [0, 0, 0]}],
         "objects": [{"type": "sphere", "material": {"color": "#ff0000"}},
                     {"type": "sphere", "position": [2.4, 0, 0], "radius": 0.6, "material": {"color": "#ffffff"}}]}
CENTRE, BESIDE, HEX_BOX = (636, 441), (909, 441), (1300, 335)
RED, GREEN, BLUE, WHITE = (255, 0, 0), (0, 255, 0), (0, 0, 255), (255, 255, 255)


class Window(Screen):
    def setUp(self):
        super().setUp()
        self.viewer = self.open(self.write("s.json", SCENE))
        self.expect(CENTRE, RED)

    def open(self, *arguments):
        return self.start(PROGRAM, "view", *arguments, "--device", "cpu", env=self.env)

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
        self.until(lambda: 50 < self.color_at(400, 200)[1] < 200)  # dimmed behind the question
        self.do("mousemove", 400, 200, "key", "Return")
        self.expect(CENTRE, GREEN)


unittest.main()
