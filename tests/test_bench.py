"""`glasswing bench` and its reports."""

import csv
import unittest
from xml.etree import ElementTree

from harness import BUILD, Case

NASTY = "=<script>&\\input{x}%_|\"Ж"


class Bench(Case):
    def setUp(self):
        super().setUp()
        self.write("s.json", {"lights": [{"type": "ambient"}], "objects": [{"type": "sphere"}]})

    def text(self, name):
        return (self.folder / name).read_text()

    def test_a_quick_run_scores_and_names_stay_text(self):
        self.glasswing("bench", "s.json", "--quick", "--limit", 9, "--device", "cpu", "--name", NASTY, "-o", "a")
        cells = self.read("a/results.json")["runs"][0]["cells"]
        self.assertEqual({(c["status"], len(c["trace_seconds"])) for c in cells}, {("ok", 6)})
        self.glasswing("bench", "--report", "a", "a", "-o", "b")
        self.assertNotIn("<script", self.text("b/report.html"))
        self.assertNotIn("\\input", self.text("b/tables.tex"))
        self.assertEqual(list(csv.reader(self.text("b/results.csv").splitlines()))[1][0], "'" + NASTY)
        self.assertIn(NASTY, "".join(ElementTree.parse(self.folder / "b/devices.svg").getroot().itertext()))

    def test_a_failed_device_keeps_the_others(self):
        self.glasswing("bench", "s.json", "--quick", "--experiments", "devices", "--device", "cl,cpu", "-o", "a",
                       env={"LD_PRELOAD": str(BUILD / "tests/libfake_driver.so"), "FAKE_FAIL": "clCreateContext:1"})
        self.assertEqual([c["status"] for c in self.read("a/results.json")["runs"][0]["cells"]], ["failed", "ok"])

    def test_worth_and_comparison_follow_from_the_samples(self):
        self.glasswing("bench", "s.json", "--quick", "--experiments", "threads", "--device", "cpu", "-o", "a")
        results = self.read("a/results.json")
        run = results["runs"][0]
        run["threads"] = 4
        run["devices"].append({**run["devices"][0], "name": "cl:0", "gpu": True})
        run["cells"] = [{**run["cells"][0], "device": d, "threads": n, "trace_seconds": [t] * 6}
                        for d, n, t in (("cpu", 1, 10), ("cpu", 2, 6), ("cpu", 4, 4), ("cl:0", 9, 2.5))]
        said = self.glasswing("bench", "--report", self.write("x.json", results), "-o", "b")
        self.assertIn("20.0%", said)
        self.assertIn("16.0 (extrapolated)", said)
        run["cells"][0]["trace_seconds"] = [5] * 6
        said = self.glasswing("bench", "--compare", "x.json", self.write("y.json", results))
        self.assertEqual((said.count("faster"), said.count("within noise")), (1, 3))


unittest.main()
