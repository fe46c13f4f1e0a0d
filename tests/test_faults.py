"""The GPU launch path, and each OpenCL call failing in turn, behind a driver that poses as a GPU."""

import re
import unittest

from harness import FAKE_GPU, THREADS, Case

CALLS = ["clGetPlatformIDs", "clGetDeviceIDs", "clGetDeviceInfo", "clCreateContext", "clCreateCommandQueue",
         "clBuildProgram", "clCreateKernel", "clGetKernelWorkGroupInfo", "clCreateBuffer", "clEnqueueWriteBuffer",
         "clFinish", "clSetKernelArg", "clEnqueueNDRangeKernel", "clFlush", "clGetEventInfo", "clEnqueueReadBuffer",
         "clSetEventCallback", "clWaitForEvents"]
SCENE = {"render": {"width": 301, "height": 203, "samples": 2}, "background": [0, 0, 1],
         "lights": [{"type": "point", "position": [3, 4, 5]}], "objects": [{"type": "sphere"}]}


class Faults(Case):
    def setUp(self):
        super().setUp()
        self.glasswing("render", self.write("s.json", SCENE), "--device", "cpu", "-o", "truth.png")

    def on_gpu(self, failure, *options, status=0, **env):
        said = self.glasswing("render", "s.json", *options, status=status,
                              env={**FAKE_GPU, "FAKE_FAIL": failure, **env})
        if status == 0:
            self.glasswing("compare", "s.png", "truth.png", "--allow", 0.1)
        return said

    def test_a_gpu_renders_and_then_needs_no_source(self):
        self.assertIn("on cl:0", self.on_gpu(""))
        self.assertIn("on cl:0", self.on_gpu("clCreateProgramWithSource:1", "--device", "gpu"))
        self.assertIn("clCreateProgramWithSource failed", self.on_gpu(
            "clCreateProgramWithSource:1", "--device", "gpu", status=1, XDG_CACHE_HOME=str(self.folder)))

    def test_a_scene_that_loads_while_drivers_start_says_what_it_would_alone(self):
        self.write("m.obj", "usemtl gone\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n")
        for scene, status, words in (("m.obj", 0, "warning: m.obj:1"), ("gone.obj", 1, "gone.obj: cannot read")):
            said = self.glasswing("render", scene, "--size", "8x8", "--quiet", status=status)
            self.assertIn(words, said)
            self.assertEqual(said, self.glasswing("render", scene, "--size", "8x8", "--quiet", "--device", "cpu",
                                                  status=status))
        self.assertIn("lanes must be", self.glasswing("render", "s.json", "--lanes", 3, status=2))

    def test_a_gpu_asked_for_packets_says_so_and_uses_one_lane(self):
        self.assertIn("uses 1 lane", self.on_gpu("", "--device", "gpu", "--lanes", 8, "--stats", "o.json"))
        self.assertEqual(self.read("o.json")["lanes"], 1)

    def test_auto_finishes_on_cpu_and_a_named_device_fails(self):
        for call in CALLS:
            with self.subTest(call):
                self.assertRegex(self.on_gpu(f"{call}:1"), f"(?s){call} failed with CL_OUT_OF_RESOURCES.*cpu")
                said = self.on_gpu(f"{call}:1", "--device", "cl:0", status=1)
                self.assertIn(f"{call} failed with CL_OUT_OF_RESOURCES", said)
                self.assertEqual("build log" in said, call == "clBuildProgram")

    def test_a_device_lost_mid_render_hands_its_tiles_over(self):
        self.on_gpu("")
        # The self-test's four trials take two launches each, or three when one was queued in vain.
        self.glasswing("render", "s.json", "--device", "cpu", "-o", "truth.png", "--samples", 200)
        said = self.on_gpu("clEnqueueNDRangeKernel:15", "--samples", 200)
        self.assertIn("finishing on cpu", said)
        self.assertNotIn("self-test", said)
        self.assertIn("other devices", self.on_gpu("clEnqueueNDRangeKernel:2", "--device", "cl,cpu", "--samples", 200))

    def test_auto_tries_the_next_gpu_and_ranks_an_outdated_one_last(self):
        self.on_gpu("")
        self.assertIn("on cl:1", self.on_gpu("clCreateContext:1", FAKE_TWINS="1"))
        self.assertRegex(self.on_gpu("clFinish:1", FAKE_TWINS="1"), "(?s)finishing on the next GPU.*cl:1 .* 100%")
        listed = self.glasswing("devices", env={**FAKE_GPU, "FAKE_TWINS": "old"})
        self.assertRegex(listed, "(?s)cl:0.*cl:1.*too old.*auto uses cl:0")
        self.assertEqual(listed.count("too old"), 1)

    def test_the_check_reports_every_feature_and_a_device_that_fails(self):
        said = self.glasswing("devices", "--check", status=1, env={**FAKE_GPU, "FAKE_FAIL": "clCreateContext:1"})
        self.assertRegex(said, "(?s)cl:0.*FAILED: .*clCreateContext.*cpu.*shared edges +ok.*path tracing +ok.*1 device")
        self.assertNotIn("WRONG", said)

    def needs_pocl(self):
        if not re.search("cl:0.*\n?.*PoCL", self.glasswing("devices")):
            self.skipTest("the first OpenCL device is not PoCL")

    def test_pocl_inlines_the_steps_that_it_does_not_optimise_alone(self):
        self.needs_pocl()
        self.glasswing("render", THREADS, "--device", "cl:0", "--size", "8x8", "-o", "a.png",
                       env={"POCL_CACHE_DIR": str(self.folder)})
        compiled = b"".join(path.read_bytes() for path in self.folder.rglob("render.so"))
        self.assertIn(b"shadows_add\0", compiled)
        for step in (b"surface_make\0", b"query_begin\0", b"board_add\0"):
            self.assertNotIn(step, compiled)

    def test_pocl_builds_packets_with_few_builtins_or_else_with_all(self):
        self.needs_pocl()
        for lanes in (4, 8):  # the first build is enough
            self.on_gpu("clBuildProgram:2", "--device", "cl:0", "--lanes", lanes, FAKE_CPU="1")
        self.on_gpu("clBuildProgram:1:1", "--device", "cl:0", FAKE_CPU="1")

    def test_packets_have_room_however_small_the_limit_on_stacks_is(self):
        self.needs_pocl()
        for limit in ((), ("prlimit", f"--stack={384 << 10}")):  # the first run compiles, which needs more
            self.glasswing("render", THREADS, "--device", "cl", "--size", "32x32", "--samples", 8, "-o", "out.png",
                           before=limit, env={"POCL_CACHE_DIR": FAKE_GPU["POCL_CACHE_DIR"]})

    def test_a_long_frame_of_packets_takes_no_more_launches_than_a_short_one(self):
        """Threads stand idle at the end of each launch."""
        self.needs_pocl()
        self.write("lit.json", {**SCENE, "lights": SCENE["lights"] * 200})

        def needs_launch(number, size):
            return "failed" in self.glasswing(
                "render", "lit.json", "--device", "cl:0", "--size", size, "--samples", 8,
                env={**FAKE_GPU, "FAKE_CPU": "1", "FAKE_FAIL": f"clEnqueueNDRangeKernel:{number}"}, status=None)

        spare = next(number for number in range(1, 20) if not needs_launch(number, "16x16"))
        self.assertGreater(spare, 1)
        self.assertFalse(needs_launch(spare, "1280x720"))

    def test_each_call_may_fail_at_its_second_use_with_packets(self):
        self.needs_pocl()
        for call in CALLS[CALLS.index("clCreateBuffer"):]:
            with self.subTest(call):
                self.assertIn(f"{call} failed", self.on_gpu(f"{call}:2", "--device", "cl:0", status=1, FAKE_CPU="1"))

    def test_each_call_may_fail_in_a_launch_of_packets(self):
        self.needs_pocl()
        late = {"FAKE_CPU": "1", "FAKE_AFTER": "20"}
        self.on_gpu("clEnqueueNDRangeKernel:1", "--device", "cl:0", **late)  # setting up takes fewer launches
        for call in CALLS[CALLS.index("clEnqueueWriteBuffer"):]:
            if call != "clFinish":  # which a launch calls only once it has failed
                with self.subTest(call):
                    self.assertIn(f"{call} failed", self.on_gpu(f"{call}:1", "--device", "cl:0", "--size", "32x32",
                                                                "--samples", 256, status=1, **late))

    def test_wrong_pixels_fail_the_self_test(self):
        self.assertIn("self-test", self.on_gpu("pixels:1"))

    def test_cracks_along_shared_edges_fail_the_self_test(self):
        said = self.on_gpu("", FAKE_PATCH=">= 0.0f) | (largest(o->weights) <= 0@>  0.0f) | (largest(o->weights) <  0",
                           XDG_CACHE_HOME=str(self.folder))
        self.assertIn("self-test on shared edges", said)


unittest.main()
