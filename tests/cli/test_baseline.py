import json
import shutil

from harness import LEAKING, USES_PATIENT, ProjectTest, leak

REPEATABLE = "  if (p.hasHiv) n += p.visits;\n"


class Baseline(ProjectTest):
    def record(self, source=LEAKING):
        self.write_project({"a.cpp": source})
        self.assert_exit(self.check("--sarif", "old.sarif"), 1)

    def compare(self, *arguments, **options):
        return self.check("--baseline", "old.sarif", *arguments, **options)

    def test_only_new_findings_fail(self):
        self.record()
        self.assert_leaks(self.compare())
        self.write({"a.cpp": USES_PATIENT + leak("added") + leak()})
        self.assert_leaks(self.compare("--sarif", "new.sarif"), ("a.cpp", 2))
        states = [result["baselineState"] for result in self.read_json("new.sarif")["runs"][0]["results"]]
        self.assertEqual(states, ["new", "unchanged"])

    def test_fingerprints_survive_moving_and_reformatting(self):
        self.record()
        moved = "// A header.\n\n" + USES_PATIENT + "\n\t" + leak().replace(" = ", "=").strip() + "  // why\n"
        self.write({"a.cpp": moved.replace("\n", "\r\n")})
        self.assert_leaks(self.compare())

    def test_another_checkout_has_the_same_fingerprints(self):
        self.record()
        self.root = shutil.move(self.root, self.root.with_name("elsewhere"))
        self.write_database("a.cpp")
        self.assert_leaks(self.compare())

    def test_a_copy_of_a_known_leak_is_new(self):
        start, end = USES_PATIENT + "inline int f(Patient& p) {\n  int n = 0;\n", "  return n;\n}\n"
        self.record(start + "  n++;\n" + REPEATABLE + end)
        self.write({"a.cpp": start + REPEATABLE + "  n++;\n" + REPEATABLE + end})
        self.assert_leaks(self.compare(), ("a.cpp", 4))

    def test_reads_what_windows_saves(self):
        self.record()
        text = (self.root / "old.sarif").read_text().replace("\n", "\r\n")
        for encoding in ("utf-8-sig", "utf-16"):
            self.write({"old.sarif": text.encode(encoding)})
            self.assert_leaks(self.compare())

    def test_a_broken_baseline_is_refused(self):
        self.record()
        good = (self.root / "old.sarif").read_text()
        for text, cause in [("", "empty"), (good[:200], "not valid JSON"), ("[]", "version"),
                            (json.dumps({"version": "2.1.0"}), "'runs'"),
                            (good.replace('"Sluice"', '"Other"'), "no run of Sluice"),
                            (good.replace("sluiceFinding/v1", "sluiceFinding/v9"), "result 1: it has no fingerprint")]:
            self.write({"old.sarif": text})
            self.assert_refused(self.compare(), "old.sarif", cause)

    def test_a_failed_run_does_not_overwrite_its_baseline(self):
        self.record()
        before = (self.root / "old.sarif").read_text()
        self.write({"a.cpp": "broken"})
        self.assert_refused(self.compare("--sarif", "old.sarif"), "does not compile")
        self.assertEqual((self.root / "old.sarif").read_text(), before)
