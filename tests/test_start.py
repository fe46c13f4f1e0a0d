"""What the program needs in order to start, and what it says where OpenCL and GLFW are missing."""
import re
import shutil
import subprocess
import unittest

from harness import BUILD, PROGRAM, THREADS, Case


class Start(Case):
    def setUp(self):
        super().setUp()
        for library in ("libOpenCL.so.1", "libglfw.so.3"):  # found first, and no use
            self.write(f"broken/{library}", "")
        self.node = {"LD_LIBRARY_PATH": str(self.folder / "broken")}

    def test_it_links_to_nothing_that_a_cluster_node_lacks(self):
        for file in (PROGRAM, BUILD / "libglasswing.so"):
            needed = re.findall(r"NEEDED.*\[lib([^.]+)", subprocess.check_output(["readelf", "-d", file], text=True))
            self.assertIn("c", needed)
            self.assertLessEqual(set(needed), {"c", "m", "z", "cjson", "stb", "tinyexr", "dl", "pthread"})

    def test_render_and_bench_work_without_opencl_or_glfw(self):
        self.assertIn("on cpu", self.glasswing("render", THREADS, "--size", "9x9", env=self.node))
        self.glasswing("bench", THREADS, "--quick", "--experiments", "devices", env=self.node)
        self.assertEqual({c["device"] for c in self.read("glasswing-bench/results.json")["runs"][0]["cells"]}
                         - {"reference"}, {"cpu"})

    def test_the_rest_says_what_to_install(self):
        said = self.glasswing("render", THREADS, "--device", "cl", env=self.node, status=1)
        self.assertIn("ocl-icd-libopencl1", said)
        self.assertIn("libglfw3", self.glasswing("view", env=self.node, status=1))

    @unittest.skipUnless(shutil.which("c++"), "no C++ compiler")
    def test_a_library_of_an_unusable_version_is_left_out(self):
        for header in ("tinyexr.h", "imgui.h"):
            self.write(f"old/{header}", "#error too old")
        done = subprocess.run(
            ["cmake", "-S", THREADS.parent.parent, "-B", "b", "-DEXR_INCLUDE_DIR=" + str(self.folder / "old"),
             "-DIMGUI_INCLUDE_DIR=" + str(self.folder / "old"),
             *(f"-DGLASSWING_{part}=OFF" for part in "TESTS MPI DRACO ASSIMP WEBP TIFF MESHOPT OPENCL".split())],
            cwd=self.folder, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True, check=True)
        self.assertIn("without EXR images", done.stderr)
        self.assertIn("without the window", done.stderr)


unittest.main()
