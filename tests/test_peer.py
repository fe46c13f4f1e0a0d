"""The Embree peer, which runs the kernel's render loop and so must keep up with it."""

import re
import subprocess
import unittest

from harness import BUILD, THREADS, Case


@unittest.skipUnless((BUILD / "embree-peer").exists(), "it is built only with GLASSWING_PEERS")
class Peer(Case):
    def test_it_draws_the_picture_that_cpu_does(self):
        """The scene has two lamps, which fill a wave of shadow rays, and instances, on which some calls hang."""
        said = subprocess.check_output([BUILD / "embree-peer", THREADS, "96", "1", "1", "cpu"], text=True, timeout=60)
        wrong = [float(share) for share in re.findall(r"^wrong/embree\S* ([\d.]+)$", said, re.MULTILINE)]
        self.assertTrue(wrong, said)
        self.assertLess(max(wrong), 0.01)


unittest.main()
