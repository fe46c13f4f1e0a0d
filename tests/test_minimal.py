"""A build without its optional libraries renders, and says what is missing."""

import unittest

from harness import THREADS, Case


class Minimal(Case):
    def test_it_renders_on_many_threads(self):
        self.assertIn("on cpu", self.glasswing("render", THREADS, "--size", "99x99", "--threads", 7))

    def test_it_names_what_is_missing(self):
        self.assertIn("libglfw3-dev", self.glasswing("view", status=1))
        self.assertIn("libassimp-dev", self.glasswing("render", self.write("m.stl", "solid"), status=1))
        self.assertIn("libopenmpi-dev", self.glasswing("render", THREADS, status=1, env={"OMPI_COMM_WORLD_SIZE": "2"}))


unittest.main()
