"""`glasswing bench` and its reports."""

import csv
import random
import shlex
import shutil
import threading
import time
import unittest
from xml.etree import ElementTree

from harness import BUILD, FAKE_GPU, ROOT, Case

NASTY = "=<script>&\\input{x}%_|\"Ж"


class Bench(Case):
    def setUp(self):
        super().setUp()
        self.write("s.json", {"lights": [{"type": "ambient"}], "objects": [{"type": "sphere"}]})

    def text(self, name):
        return (self.folder / name).read_text()

    def test_a_quick_run_scores_and_names_stay_text(self):
        self.glasswing("bench", "s.json", "--quick", "--limit", 9, "--repeats", 6, "--device", "cpu",
                       "--name", NASTY, "-o", "a")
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

    def made_up(self, cells, **machine):
        """Results with a GPU. A cell is an experiment, a device, its seconds or samples, and other keys."""
        self.glasswing("bench", "s.json", "--quick", "--experiments", "devices", "--device", "cpu", "-o", "a")
        results, noise = self.read("a/results.json"), random.Random(1)
        run = results["runs"][0]
        run["devices"].append({**run["devices"][0], "name": "cl:0", "description": "card", "gpu": True})
        run.update(machine, cells=[
            {**run["cells"][0], "experiment": experiment, "device": device, **more,
             "trace_seconds": t if isinstance(t, list) else [t * noise.uniform(0.9999, 1.0001) for _ in range(8)]}
            for experiment, device, t, more in cells])
        return results

    def report(self, results):
        return " ".join(self.glasswing("bench", "--report", self.write("x.json", results), "-o", "b").split())

    def test_a_fast_gpu_beside_64_threads(self):
        cells = [("threads", "cpu", 0.02 + 0.98 / n, {"threads": n}) for n in (1, 2, 8, 32, 64)]
        cells += [("threads", "cl:0", 0.001, {}), ("devices", "cpu", 0.04, {}), ("devices", "cl:0", 0.001, {})]
        # cpu takes 1 / 30 s at 1280 x 720. The card is level with it at 320 x 180.
        for height in (90, 360, 1440):
            size, seconds = {"width": height * 16 // 9, "height": height}, (height / 720) ** 2 / 30
            cells += [("sizes", "cpu", seconds, size), ("sizes", "cl:0", seconds * 180 / height, size)]
        said = self.report(self.made_up(sorted(cells, key=lambda c: c[:2]), cores=32, threads=64))
        self.assertTrue(said.startswith("The fastest device is cl:0 (card): it is 40.0 (40.0 to 40.0) times"), said)
        for words in ("worth 1000 (1000 to 1000) single CPU threads, and is 35.3 (35.3 to 35.3) times as fast as "
                      "all 64",
                      "overtakes cpu at about 320 x 180", "cpu holds 30 frames a second up to about 1280 x 720",
                      "2.0% (2.0 to 2.0), by Amdahl's law up to 32 threads", "shared cores"):
            self.assertIn(words, said)
        self.assertIn("cl:0 (card)", self.text("b/threads.svg"))
        self.assertNotIn("Warning", said)

    def test_efficient_cores_and_too_few_points_give_no_false_fit(self):
        cells = [("threads", "cpu", 1 / (min(n, 4) + max(n - 4, 0) / 2), {"threads": n}) for n in (1, 2, 3, 4, 8, 12)]
        said = self.report(self.made_up(cells, cores=12, threads=16, efficient_cores=8))
        self.assertIn("0.0% (0.0 to 0.0), by Amdahl's law up to 4 threads", said)
        self.assertIn("efficient cores too", said)
        self.assertNotIn("Amdahl", self.report(self.made_up(cells, cores=2, threads=4)))

    def test_throttling_is_shown_and_a_change_is_told_from_noise(self):
        results = self.made_up([("sustained", "cpu", [0.1] * 10 + [0.2] * 20, {}), ("devices", "cpu", 1, {})])
        self.assertIn("speed fell by 50% during the sustained experiment", self.report(results))
        results["runs"][0]["cells"][1]["trace_seconds"] = [0.5] * 8
        said = self.glasswing("bench", "--compare", "x.json", self.write("y.json", results))
        self.assertEqual((said.count("faster"), said.count("within noise")), (1, 1))

    def test_power_and_energy_come_from_a_made_up_system(self):
        facts = {"class/power_supply/BAT0/status": "Discharging", "firmware/acpi/platform_profile": "low-power",
                 "class/powercap/intel-rapl:0/name": "package-0", "class/powercap/intel-rapl:0/energy_uj": 0,
                 "class/powercap/intel-rapl:0/max_energy_range_uj": 10 ** 7}
        for name, value in facts.items():
            (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
            (self.folder / name).write_text(f"{value}\n")
        done = threading.Event()

        def burn_ten_watts():
            while not done.wait(0.002):
                self.write("next", str(int(time.monotonic() * 1e7) % 10 ** 7).encode())
                (self.folder / "next").replace(self.folder / "class/powercap/intel-rapl:0/energy_uj")

        meter = threading.Thread(target=burn_ten_watts)
        meter.start()
        words = ["--experiments", "devices", "--device", "cpu", "--pin", "--name", "it's $(mine)"]
        try:
            said = self.glasswing("bench", "s.json", *words, "-o", "a", env={"GLASSWING_SYSFS": str(self.folder)})
        finally:
            done.set()
            meter.join()
        run = self.read("a/results.json")["runs"][0]
        cell = run["cells"][0]
        self.assertEqual((run["power"], run["profile"]), ("battery", "low-power"))
        self.assertIn("ran on its battery", " ".join(said.split()))
        self.assertAlmostEqual(cell["joules"] * len(cell["trace_seconds"]) / sum(cell["trace_seconds"]), 10, delta=5)
        self.assertIn("rays a joule", self.text("a/tables.md"))
        self.assertEqual(shlex.split(run["command"]), ["glasswing", "bench", *words, "--", "s.json"])

    def test_an_edited_kernel_is_timed_only_if_it_is_right(self):
        shutil.copytree(ROOT / "kernels", self.folder / "mine")
        words = ("bench", "s.json", "--quick", "--experiments", "devices", "--device", "cl", "--kernel", "mine")
        said = self.glasswing(*words, env=FAKE_GPU)
        self.assertRegex(" ".join(said.split()), "edited kernel is .* times as fast as the built-in")
        with (self.folder / "mine/shading/film.h").open("a") as film:
            film.write("nonsense\n")
        self.assertIn("shading/film.h:", self.glasswing(*words, env=FAKE_GPU))
        self.assertEqual([c["status"] for c in self.read("glasswing-bench/results.json")["runs"][0]["cells"]],
                         ["ok", "failed"])

    def test_ray_counts_pass_32_bits_on_a_cpu_driver(self):
        """Billions of rays would take too long, so each counts as 2^19. A run of 32 blocks then overflows a word."""
        shutil.copytree(ROOT / "kernels", self.folder / "mine")
        source = self.folder / "mine/shading/ray.h"
        source.write_text(source.read_text().replace("+= (unsigned)rays;", "+= (unsigned)rays << 19;"))
        self.write("s.json", {"cameras": [{"position": [0, 5, 1], "look_at": [0, 0, 0]}],
                              "lights": [{"type": "point", "position": [0, 9, 0]}], "objects": [{"type": "plane"}]})
        self.write("suite.json", {"width": 1024, "height": 1024, "samples": 1, "repeats": 3})
        self.glasswing("bench", "s.json", "--suite", "suite.json", "--experiments", "devices", "--device", "cl",
                       "--kernel", "mine")
        built_in, edited = self.read("glasswing-bench/results.json")["runs"][0]["cells"]
        self.assertEqual((built_in["rays"], edited["rays"]), (2 * 1024 * 1024, 2 * 1024 * 1024 << 19))


unittest.main()
