"""The command line."""

import shutil
import signal
import subprocess
import time
import unittest

from harness import PROGRAM, ROOT, THREADS, Case

SMALL = ("--size", "97x61", "--device", "cpu")


class CommandLine(Case):
    def test_every_format_holds_the_same_picture(self):
        for extension, threshold in (("pfm", 0), ("exr", 0), ("png", 0.003), ("ppm", 0.003), ("jpg", 0.2)):
            self.glasswing("render", THREADS, *SMALL, "-o", f"a.{extension}")
            self.glasswing("compare", "a.pfm", f"a.{extension}", "--threshold", threshold)
        self.glasswing("render", THREADS, *SMALL, "--depth", 1, "-o", "b.png")
        self.assertIn("PSNR", self.glasswing("compare", "a.png", "b.png", "--diff", "d.png", status=1))

    def test_exposure_and_the_filmic_curve(self):
        self.write("s.json", {"background": [0.25, 0.25, 0.25], "render": {"width": 1, "height": 1, "exposure": 1}})
        for tonemap, light in (("clamp", 0.5), ("filmic", 0.5 * 1.285 / (0.5 * 1.805 + 0.14))):
            for device in ("cpu", "reference"):
                self.glasswing("render", "s.json", "--tonemap", tonemap, "--device", device, "-o", "a.ppm")
                self.assertEqual((self.folder / "a.ppm").read_bytes()[-1], round(269.025 * light ** (1 / 2.4) - 14.025))

    def test_misuse_exits_2(self):
        for option in (("--dept", 1), ("--depth", 33), ("--size", "9"), ("--device", "x"), ("-o", "a.gif"),
                       ("--camera", "x"), ("--lanes", 3), ("--size", "65535x65535")):
            self.assertIn("--help", self.glasswing("render", THREADS, *SMALL, *option, status=2))

    def test_without_a_driver_or_a_display(self):
        none = {"OCL_ICD_VENDORS": str(self.folder), "DISPLAY": "", "WAYLAND_DISPLAY": ""}
        self.assertIn("on cpu", self.glasswing("render", self.write("empty.json", {}), env=none))
        self.assertIn("pocl-opencl-icd", self.glasswing("render", THREADS, "--device", "cl", env=none, status=1))
        self.assertIn("glasswing render", self.glasswing("view", env=none, status=1))

    def test_emission_alone_gets_a_hint(self):
        scene = ROOT / "scenes/glowing-spheres.json"
        self.assertIn("--integrator path", self.glasswing("render", scene, *SMALL, "--integrator", "whitted"))

    def test_counting_sees_one_test_for_each_ray_at_one_sphere(self):
        self.write("s.json", {"objects": [{"type": "sphere"}]})
        self.glasswing("render", "s.json", *SMALL, "--heatmap", "h.png", "--stats", "o.json")
        self.assertEqual(self.read("o.json")["tests"], {"nodes": 0, "primitives": 97 * 61})

    def test_devices_share_a_picture(self):
        self.glasswing("render", THREADS, "--device", "cpu", "-o", "a.png")
        self.glasswing("render", THREADS, "--device", "cpu,cl:0", "--threads", 1, "-o", "b.png", "--stats", "o.json")
        self.glasswing("compare", "a.png", "b.png", "--allow", 0.1)
        self.assertTrue(all(device["share"] > 0 for device in self.read("o.json")["devices"]))

    def test_a_path_ends_at_the_last_camera_and_resumes(self):
        scene = ROOT / "scenes/two-spheres.json"
        path = ("render", scene, *SMALL, "--frames", 3, "--animate", "path", "-o", "f.png", "--resume")
        self.glasswing(*path)
        (self.folder / "f-0003.png").unlink()
        self.assertIn("1 of 3 frames", self.glasswing(*path))
        self.glasswing("render", scene, *SMALL, "--camera", "above", "-o", "last.png")
        self.glasswing("compare", "last.png", "f-0003.png")

    @unittest.skipUnless(shutil.which("mpirun"), "no MPI")
    def test_three_ranks_give_one_processs_picture(self):
        options = ("render", THREADS, "--device", "cpu", "--threads", 1, "--samples", 4)
        mpirun = "mpirun --allow-run-as-root --oversubscribe --mca btl self,vader --mca oob_tcp_if_include lo -n 3"
        self.glasswing(*options, "-o", "a.pfm")
        self.glasswing(*options, "-o", "b.pfm", "--stats", "o.json", before=mpirun.split())
        self.glasswing("compare", "a.pfm", "b.pfm", "--threshold", 0)
        self.assertEqual([device["share"] > 0 for device in self.read("o.json")["devices"]], [True] * 3)

    def test_ctrl_c_keeps_a_partial_picture_of_deep_glass(self):
        glass = [{"type": "sphere", "radius": r, "material": {"transparency": 1, "ior": 1.5}} for r in range(1, 9)]
        self.write("s.json", {"render": {"depth": 32, "cutoff": 0, "samples": 999}, "objects": glass})
        with subprocess.Popen([PROGRAM, "render", "s.json", "--device", "cpu"], cwd=self.folder) as process:
            time.sleep(1.5)
            process.send_signal(signal.SIGINT)
            self.assertEqual(process.wait(60), 130)
        self.assertEqual([p.name for p in self.folder.glob("*.png")], ["s.partial.png"])

    def test_a_failed_write_keeps_the_old_file(self):
        self.assertIn("cannot write", self.glasswing("render", THREADS, "--samples", 99999, "-o", "no/a.png", status=1))
        self.write("a.ppm", "old")
        self.glasswing("render", THREADS, *SMALL, "-o", "a.ppm", status=1, before=["prlimit", "--fsize=999"])
        self.assertEqual([p.read_text() for p in self.folder.iterdir()], ["old"])

    def test_limits_refuse_under_a_cap_on_memory_and_time(self):
        cap = ["prlimit", "--as=400000000", "--cpu=5"]
        with open(self.folder / "huge.obj", "wb") as huge:
            huge.truncate(5 << 30)
        self.assertIn("limit", self.glasswing("render", "huge.obj", *SMALL, status=1, before=cap))
        self.write("a.pfm", "PF\n30000 30000\n-1\nxxxx")
        self.assertIn("too short", self.glasswing("compare", "a.pfm", "a.pfm", status=1, before=cap))
        self.assertIn("out of memory",
                      self.glasswing("render", THREADS, *SMALL, "--size", "30000x30000", status=1, before=cap))


unittest.main()
