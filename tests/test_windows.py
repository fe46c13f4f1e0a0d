"""The Windows zip under wine, against the Linux build. .ci/windows runs this."""
import os
import re
import subprocess
import unittest
import zipfile
from pathlib import PureWindowsPath

from harness import BUILD, ROOT
from screen import Screen

SYSTEM = {"kernel32", "msvcrt", "user32", "gdi32", "shell32", "advapi32", "imm32", "powrprof"}


class Windows(Screen):
    def setUp(self):
        super().setUp()
        zipfile.ZipFile(os.environ["GLASSWING_WINDOWS_ZIP"]).extractall(self.folder / "Загрузки")
        self.home = self.folder / "Загрузки/glasswing"
        BUILD.mkdir(exist_ok=True)
        self.env |= {"WINEPREFIX": str(BUILD / "wine"), "WINEDEBUG": "-all", "LC_ALL": "C.UTF-8",
                     "WINEDLLOVERRIDES": "mscoree,mshtml="}
        self.addCleanup(subprocess.run, ["wineserver", "-k"], env=self.env)

    def wine(self, *arguments, **env):
        done = subprocess.run(["wine", self.home / "glasswing.exe", *arguments], cwd=self.folder, timeout=300,
                              env={**self.env, **env}, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
        self.assertEqual(done.returncode, 0, done.stdout)
        return done.stdout

    def test_it_needs_only_the_systems_dlls(self):
        for name in ("glasswing.exe", "library/libglasswing.dll"):
            table = subprocess.check_output(["x86_64-w64-mingw32-objdump", "-p", self.home / name], text=True)
            needed = set(re.findall(r"dll name: (\S+)\.dll", table.lower()))
            self.assertTrue("kernel32" in needed and needed <= SYSTEM, needed)
        self.assertIn("auto uses cpu", self.wine("devices", WINEDLLOVERRIDES="opencl,mscoree,mshtml="))

    def test_it_matches_linux_on_cpu_and_cl(self):
        for scene, options in (("threads", ("--device", "cl")), ("textured", ("--device", "cpu")),
                               ("showcase", ("--device", "cpu", "--lanes", "4"))):
            options += ("--size", "160x90", "--samples", "2")
            self.wine("render", rf"Загрузки\glasswing\scenes\{scene}.json", "-o", "снимок.png", *options)
            self.glasswing("render", ROOT / f"scenes/{scene}.json", "-o", "linux.png", *options)
            self.glasswing("compare", "снимок.png", "linux.png", "--allow", 0.1)

    def test_bench_makes_its_folders(self):
        self.wine("bench", "--quick", "--experiments", "devices", "--device", "cpu", "-o", r"r\s")
        self.assertTrue((self.folder / "r/s/report.html").exists())

    def test_a_program_links_to_the_dll(self):
        library = self.home / "library"
        subprocess.run(["x86_64-w64-mingw32-gcc-posix", ROOT / "examples/embed.c", f"-I{library}", f"-L{library}",
                        "-lglasswing", "-o", library / "embed.exe"], check=True)
        subprocess.run(["wine", library / "embed.exe"], cwd=self.folder, env=self.env, check=True, timeout=300)
        self.assertTrue((self.folder / "embed.png").exists())

    def test_a_dropped_file_opens_in_the_editor_and_is_recovered_from_local_app_data(self):
        self.write("сцена.json", {"background": [0, 0, 1], "objects": [{"type": "sphere"}]})
        self.wine("--version")
        environment = {name: value for name, value in self.env.items() if not name.startswith("XDG_")}
        paths = [PureWindowsPath("Z:", path) for path in (self.home / "glasswing.exe", self.folder / "сцена.json")]
        self.start("wine", "start", "/wait", *paths, env=environment)
        self.expect((330, 300), (0, 0, 255))
        self.do("mousemove", 330, 300, "click", 1, "sleep", 0.5, "key", "ctrl+l")
        copies = "drive_c/users/*/AppData/Local/glasswing/recovery-*.json"
        self.until(lambda: list((BUILD / "wine").glob(copies)))
        self.addCleanup(lambda: [copy.unlink() for copy in (BUILD / "wine").glob(copies)])


unittest.main()
