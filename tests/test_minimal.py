"""A build without its optional libraries renders, and says what is missing."""

import unittest

from harness import THREADS, Case


class Minimal(Case):
    def test_it_renders_on_many_threads(self):
        self.assertIn("on cpu", self.glasswing("render", THREADS, "--size", "99x99", "--threads", 7))

    def test_a_benchmark_keeps_its_renderers_from_one_experiment_to_the_next(self):
        self.write("s.json", {"objects": [{"type": "sphere"}]})
        self.glasswing("bench", "s.json", "--size", "16x16", "--limit", 99,
                       "--experiments", "devices,threads,accel,lanes,depth")
        self.assertEqual({c["status"] for c in self.read("glasswing-bench/results.json")["runs"][0]["cells"]}, {"ok"})

    def test_it_names_what_is_missing(self):
        self.assertIn("libglfw3-dev", self.glasswing("view", status=1))
        self.assertIn("libassimp-dev", self.glasswing("render", self.write("m.stl", "solid"), status=1))
        self.assertIn("libopenmpi-dev", self.glasswing("render", THREADS, status=1, env={"OMPI_COMM_WORLD_SIZE": "2"}))


unittest.main()
