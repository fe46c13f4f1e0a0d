"""A screen of a test's own, under Xvfb, with a mouse and a keyboard."""
import os
import struct
import subprocess
import time

from harness import Case


class Screen(Case):
    def start(self, *command, **options):
        process = subprocess.Popen(command, cwd=self.folder, **options)
        self.addCleanup(process.communicate)
        self.addCleanup(process.terminate)
        return process

    def setUp(self):
        super().setUp()
        server = self.start("Xvfb", "-displayfd", "1", "-screen", "0", "1400x860x24", "-nolisten", "tcp", "-noreset",
                            stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True)
        self.env = {**os.environ, "DISPLAY": ":" + server.stdout.readline().strip(), "XDG_STATE_HOME": str(self.folder)}

    def do(self, *words):
        subprocess.run(["xdotool", *map(str, words)], env=self.env, check=True)

    def until(self, condition):
        deadline = time.time() + 40
        while not condition():
            self.assertLess(time.time(), deadline, "the window never got there")
            time.sleep(0.1)

    def color_at(self, x, y):
        for _ in range(5):  # xwd fails if a window closes while it reads
            if dump := subprocess.run(["xwd", "-root", "-silent"], env=self.env, stdout=subprocess.PIPE).stdout:
                break
        header = struct.unpack(">25I", dump[:100])
        at = header[0] + 12 * header[19] + y * header[12] + header[11] // 8 * x
        return tuple(dump[at:at + 3][::-1])

    def expect(self, place, color):
        """Looks a little below and left of `place`, clear of the handles."""
        self.until(lambda: self.color_at(place[0] - 25, place[1] + 25) == color)
