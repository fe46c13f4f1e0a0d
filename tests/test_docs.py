"""The docs' examples work, and the schema says what the reader does."""

import json
import os
import re
import subprocess
import unittest

import jsonschema
from harness import BUILD, ROOT, Case

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
SCHEMA = (ROOT / "docs/scene.schema.json").read_text()


class Docs(Case):
    def test_the_schema_is_the_readers(self):
        self.assertEqual(SCHEMA, subprocess.check_output(BUILD / "tests/print_schema", text=True),
                         "run build/tests/print_schema > docs/scene.schema.json")
        validator = jsonschema.validators.validator_for(json.loads(SCHEMA))(json.loads(SCHEMA))
        for path in (ROOT / "scenes").glob("*.json"):
            validator.validate(json.loads(path.read_text()))
            self.pixels(path, "--size", "8x8", "--samples", 1)
        self.assertRaises(jsonschema.ValidationError, jsonschema.validate, {"objects": [{"type": "triangle"}]},
                          json.loads(SCHEMA))

    def test_examples_run(self):
        """A `json` block is a scene, saved as first.json; an `sh` block is run."""
        (self.folder / "scenes").symlink_to(ROOT / "scenes")
        for page in PAGES:
            for kind, body in re.findall(r"```(json|sh)\n(.*?)```", page.read_text(), re.DOTALL):
                if kind == "json":
                    jsonschema.validate(json.loads(body), json.loads(SCHEMA))
                    self.pixels(self.write("first.json", body), "--size", "8x8")
                else:
                    subprocess.run(["sh", "-ec", body], cwd=self.folder, check=True,
                                   env={**os.environ, "PATH": f"{BUILD}:{os.environ['PATH']}"})

    def test_links_lead_somewhere_and_every_option_is_described(self):
        for page in PAGES:
            for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text()):
                self.assertTrue((page.parent / target).exists(), f"{page.name}: {target}")
        manual = "".join(page.read_text() for page in PAGES)
        for command in ("render", "view", "devices", "compare", "bench"):
            for option in re.findall(r"--[a-z-]+", self.glasswing(command, "--help")):
                self.assertIn(option, manual)


unittest.main()
