"""libglasswing, called from a host program whose locale writes decimals with a comma."""

import ctypes
import json
import locale
import os
import signal
import subprocess
import unittest
from ctypes import byref, c_char_p, c_double, c_float, c_int, c_size_t, c_uint32, c_void_p

from harness import BUILD, Case

gw = ctypes.CDLL(str(BUILD / "libglasswing.so"))
gw.gw_error.restype = gw.gw_renderer_stats.restype = c_char_p
OK, FAILED, BAD_ARGUMENT, CANCELLED = range(4)
RGB32F = 1


class Library(Case):
    def setUp(self):
        super().setUp()
        self.scene, self.renderer, self.pixel = c_void_p(), c_void_p(), (c_float * 3)()
        self.assertEqual(gw.gw_scene_open(None, byref(self.scene)), OK)
        self.assertEqual(gw.gw_renderer_open(b"cpu", 0, 0, None, byref(self.renderer)), OK)
        self.addCleanup(gw.gw_scene_close, self.scene)
        self.addCleanup(gw.gw_renderer_close, self.renderer)
        self.add(render={"width": 1, "height": 1}, lights=[{"type": "ambient", "intensity": 0.5}])

    def add(self, **parts):
        return gw.gw_scene_add(self.scene, json.dumps(parts).encode())

    def render(self, size=12, progress=None):
        return gw.gw_render(self.renderer, self.scene, RGB32F, self.pixel, c_size_t(size), progress, None)

    def test_a_comma_locale_changes_neither_reading_nor_writing(self):
        subprocess.run(["localedef", "-i", "de_DE", "-f", "ISO-8859-1", self.folder / "de_DE"], check=True)
        os.environ["LOCPATH"] = str(self.folder)
        locale.setlocale(locale.LC_NUMERIC, "de_DE")
        self.addCleanup(locale.setlocale, locale.LC_NUMERIC, "C")
        self.write("m.mtl", "newmtl a\nKd 0.25 0.25 0.25")
        self.write("m.obj", "mtllib m.mtl\nusemtl a\nv -0.5 -0.5 0\nv 0.5 -0.5 0\nv 0 0.5 0\nf 1 2 3")
        self.add(objects=[{"type": "mesh", "file": str(self.folder / "m.obj")}], lights=[
            {"type": "ambient", "intensity": 0.25}])
        self.assertEqual(self.render(), OK)
        self.assertEqual(self.pixel[0], 0.1875)
        self.assertGreater(json.loads(gw.gw_renderer_stats(self.renderer))["seconds"]["trace"], 0)

    def test_a_mesh_from_memory_renders_and_a_failed_addition_changes_nothing(self):
        corners = (c_float * 9)(-1, -1, 0, 1, -1, 0, 0, 1, 0)
        for last, status in ((3, BAD_ARGUMENT), (2, OK)):
            self.assertEqual(gw.gw_scene_define_mesh(self.scene, b"mine", corners, c_size_t(3),
                                                     (c_uint32 * 3)(0, 1, last), c_size_t(1)), status)
        self.add(objects=[{"type": "mesh", "file": "mine"}])
        self.assertEqual(self.add(lights=[{"type": "ambient"}], objects=[{"type": "spere"}]), FAILED)
        self.assertIn(b"sphere", gw.gw_error())
        self.assertEqual(self.render(), OK)
        self.assertAlmostEqual(self.pixel[0], 0.4)

    def test_a_forked_child_renders_without_its_parents_threads(self):
        self.assertEqual(self.render(), OK)
        if (child := os.fork()) == 0:
            signal.alarm(60)
            os._exit(self.render())
        self.assertEqual(os.waitpid(child, 0)[1], 0)

    def test_a_short_buffer_is_refused_and_progress_cancels(self):
        self.assertEqual(self.render(size=11), BAD_ARGUMENT)
        self.assertEqual(self.render(progress=ctypes.CFUNCTYPE(c_int, c_void_p, c_double)(lambda *_: 1)), CANCELLED)


unittest.main()
