import json
import os
import unittest

from harness import LEAKING, UNBOUNDED, USES_PATIENT, Path, ProjectTest

SCHEMA = Path(os.environ["SLUICE_SARIF_SCHEMA"])
NESTED_MACROS = USES_PATIENT + """#define INNER(p) (p.hasHiv && p.hasHiv ? p.visits : 0)
#define OUTER(p) INNER(p) + INNER(p)
inline int twice(Patient& p) { return OUTER(p); }
"""


@unittest.skipUnless(SCHEMA.exists(), "the SARIF schema is absent")
class Schema(ProjectTest):
    def test_every_kind_of_report_is_valid(self):
        import jsonschema

        validator = jsonschema.Draft4Validator(json.loads(SCHEMA.read_text()), format_checker=jsonschema.FormatChecker())
        self.write_project({"é d/a b.cpp": LEAKING, "macros.cpp": NESTED_MACROS, **UNBOUNDED})
        for name, code, command in [("all", 1, ["check"]), ("known", 0, ["check", "--baseline", "all"]),
                                    ("none", 0, ["check", "--checks=sluice-integrity"]),
                                    ("failed", 2, ["check", "gone.cpp"]), ("one", 1, ["check", "--shard=1/2"]),
                                    ("two", 1, ["check", "--shard=2/2"]), ("merged", 1, ["merge", "one", "two"])]:
            with self.subTest(name):
                self.assert_exit(self.sluice(*command, "--sarif", name), code)
                validator.validate(self.read_json(name))
        self.assertTrue(any("fixes" in result for result in self.read_json("all")["runs"][0]["results"]))
