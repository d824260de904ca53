import plistlib

from harness import HOSTS, INCLUDE, LEAKING, USES_PATIENT, Path, ProjectTest, diagnostics, leak

ACROSS_FILES = '#include "ward.h"\ninline int count(Patient& p) { return p.hasHiv ? visits(p) : 0; }\n'


class Analyzer(ProjectTest):
    def setUp(self):
        super().setUp()
        self.write({"ward.h": USES_PATIENT + "inline int visits(Patient& p) { return p.visits; }\n",
                    "a.cpp": ACROSS_FILES + leak() + "inline void copy(Patient& p) { p.visits = p.dose; }\n" +
                    leak("reviewed").strip() + " // NO" + "LINT(sluice-*)\n"})

    def analyze(self, host, *flags, checkers="sluice"):
        return self.run_program(Path(host.clang_tidy).with_name("clang++"), "--analyze", INCLUDE, "-Xclang", "-load",
                                "-Xclang", host.analyzer_plugin, "-Xclang", f"-analyzer-checker={checkers}", *flags)

    def test_reports_the_same_findings_and_notes(self):
        expected = diagnostics(self.sluice("check", "a.cpp", "--").stdout)
        self.assertEqual([row[3] for row in expected].count("warning"), 3)
        for host in HOSTS:
            run = self.analyze(host, "a.cpp")
            self.assert_exit(run, 0)
            self.assertEqual(sorted(diagnostics(run.stderr)), sorted(expected))

    def test_paths_are_events(self):
        self.write({"a.cpp": LEAKING})
        warning, *notes, _ = diagnostics(self.sluice("check", "a.cpp", "--").stdout)
        for host in HOSTS:
            self.assert_exit(self.analyze(host, "a.cpp", "-o", "a.plist"), 0)
            (report,) = plistlib.loads((self.root / "a.plist").read_bytes())["diagnostics"]
            self.assertEqual(report["check_name"], "sluice-abort-channel")
            self.assertEqual([step["message"] for step in report["path"]],
                             [note[4] for note in notes] + [warning[4].rpartition(" [")[0]])

    def test_one_checker_runs_alone(self):
        for host in HOSTS:
            output = self.analyze(host, "a.cpp", checkers="sluice.Confidentiality").stderr
            self.assertIn("[sluice-confidentiality]", output)
            self.assertNotIn("[sluice-abort-channel]", output)

    def test_a_broken_configuration_is_an_error(self):
        self.write({".sluice.yaml": "principal: []\n"})
        run = self.analyze(HOSTS[0], "a.cpp")
        self.assert_exit(run, 1)
        self.assertIn(".sluice.yaml:1: unknown key", run.stderr)

    def test_scan_build(self):
        for number, host in enumerate(HOSTS):
            run = self.run_program(Path(host.clang_tidy).with_name("scan-build"), "--status-bugs", "-o", f"out{number}",
                                   "-load-plugin", host.analyzer_plugin, "-enable-checker", "sluice",
                                   "g++", INCLUDE, "-c", "a.cpp")
            self.assert_exit(run, 1)
            self.assertIn("3 bugs found", run.stdout)
            pages = [page.read_text() for page in (self.root / f"out{number}").glob("*/report-*.html")]
            self.assertTrue(all("msgEvent" in page for page in pages))
