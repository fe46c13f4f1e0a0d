"""What the tests that run the program share."""

import json
import os
import struct
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BUILD = Path(os.environ.get("GLASSWING_BUILD", ROOT / "build"))
SHARED = Path(os.environ.get("GLASSWING_SHARED", ROOT.parent / "shared"))
FAKE_GPU = {"LD_PRELOAD": str(BUILD / "tests/libfake_driver.so"), "POCL_CACHE_DIR": str(BUILD / "tests/cache/pocl"),
            "POCL_WORK_GROUP_SPECIALIZATION": "0"}  # or it compiles anew for each shape of work-group
PROGRAM = str(BUILD / "glasswing")
THREADS = ROOT / "scenes/threads.json"


class Case(unittest.TestCase):
    """Each test works in a folder of its own."""

    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def cache(self, name):
        """A cache folder that outlives the test."""
        folder = BUILD / "tests/cache" / name
        folder.mkdir(parents=True, exist_ok=True)
        return folder

    def write(self, name, content):
        if isinstance(content, dict):
            content = json.dumps(content)
        (self.folder / name).parent.mkdir(exist_ok=True)
        (self.folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return name

    def read(self, name):
        return json.loads((self.folder / name).read_text())

    def glasswing(self, *arguments, status=0, env=None, before=()):
        """Returns all that it printed. A `status` of None allows success or an error."""
        done = subprocess.run([*before, PROGRAM, *map(str, arguments)], cwd=self.folder, errors="replace", timeout=300,
                              env={**os.environ, **(env or {})}, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        self.assertIn(done.returncode, (0, 1) if status is None else (status,), done.stdout)
        return done.stdout

    def pixels(self, scene, *options):
        """Rows of linear colours, from the top. Warnings are left in self.said."""
        self.said = self.glasswing("render", scene, "--device", "cpu", "--quiet", "-o", "out.pfm", *options)
        _, size, _, data = (self.folder / "out.pfm").read_bytes().split(b"\n", 3)
        width, colors = int(size.split()[0]), list(struct.iter_unpack("<3f", data))
        return [colors[i:i + width] for i in range(0, len(colors), width)][::-1]

    def assert_color(self, got, expected):
        for a, b in zip(got, expected):
            self.assertAlmostEqual(a, b, delta=0.005, msg=f"{got} is not {expected}")
