"""The module under plain clang-tidy, and that `sluice check` agrees with it."""
from harness import HOSTS, LEAKING, USES_PATIENT, ProjectTest, diagnostics, findings, leak

TWO_CHECKS = LEAKING + "inline void copy(Patient& p) { p.visits = p.dose; }\n"
# Spelt in parts, so that no tool takes this file's strings for directives.
OFF = "NO" + "LINT"


class ClangTidy(ProjectTest):
    def test_lists_ten_checks(self):
        for host in HOSTS:
            listed = self.clang_tidy("--checks=-*,sluice-*", "--list-checks", host=host).stdout.split()
            self.assertEqual(len([name for name in listed if name.startswith("sluice-")]), 10)

    def test_both_print_the_same_findings_and_notes(self):
        self.write({"a.cpp": TWO_CHECKS})
        for host in HOSTS:
            ours = self.sluice("check", "--clang-tidy", host.clang_tidy, "a.cpp", "--")
            self.assertEqual(len(findings(ours)), 2, ours.stdout + ours.stderr)
            theirs = self.clang_tidy("--checks=-*,sluice-*", "a.cpp", host=host)
            self.assertEqual(diagnostics(ours.stdout), diagnostics(theirs.stdout))

    def test_each_check_runs_alone(self):
        self.write({"a.cpp": TWO_CHECKS})
        for check in ("sluice-abort-channel", "sluice-confidentiality"):
            for run in (self.clang_tidy(f"--checks=-*,{check}", "a.cpp"),
                        self.sluice("check", f"--checks={check}", "a.cpp", "--")):
                self.assertEqual([found.check for found in findings(run)], [check])

    def test_suppression_comments_mean_the_same_to_both(self):
        lines = [
            (f"@ // {OFF}", False),
            (f"@ // {OFF}(sluice-abort-channel): reviewed", False),
            (f"@ // {OFF}(bugprone-x, sluice-*)", False),
            (f"@ // {OFF}(sluice-integrity)", True),
            (f"@ // {OFF}()", True),
            (f"@ // {OFF}(-sluice-abort-channel)", True),
            (f"@ // {OFF}ED", True),
            (f"@ // {OFF}NEXTLINE(sluice-abort-channel)", True),
            ("@", False),
            ("@", True),
            (f"// {OFF}BEGIN(sluice-*)", False),
            ("@", False),
            (f"@ // {OFF}END(sluice-*)", False),
            (f"// {OFF}BEGIN(misc-*)", False),
            ("@", True),
            (f"// {OFF}END(misc-*)", False),
        ]
        code = [text.replace("@", leak(f"f{i}").strip()) + "\n" for i, (text, _) in enumerate(lines)]
        self.write({"a.cpp": USES_PATIENT + "".join(code)})
        expected = [("a.cpp", i + 2) for i, (_, reported) in enumerate(lines) if reported]
        for extra in ([], ["--whole-program"]):
            ours = self.sluice("check", *extra, "a.cpp", "--")
            self.assert_leaks(ours, *expected)
        for host in HOSTS:
            self.assertEqual(findings(self.clang_tidy("--checks=-*,sluice-*", "a.cpp", host=host)), findings(ours))

    def test_dot_clang_tidy_chooses_the_checks(self):
        self.write_project({"a.cpp": TWO_CHECKS})
        both = ["sluice-abort-channel", "sluice-confidentiality"]
        for checks, expected in [("-*,bugprone-*", both), ("-*,sluice-*", both), ("-*,sluice-abort-*", both[:1]),
                                 ("-*,modernize-*,-sluice-abort-channel", both[1:]), ("*,-sluice-conf*", both[:1])]:
            self.write({".clang-tidy": f"Checks: '{checks}'\n"})
            for extra in ([], ["--whole-program"]):
                self.assertEqual([found.check for found in findings(self.check(*extra))], expected, checks)

    def test_each_directory_has_its_own_settings(self):
        self.write_project({"a.cpp": LEAKING, "vendor/b.cpp": USES_PATIENT + leak("other"),
                            "vendor/.clang-tidy": "Checks: '-sluice-*'\n"})
        self.assert_leaks(self.check(), ("a.cpp", 2))
        self.assert_leaks(self.check("--whole-program"), ("a.cpp", 2))

    def test_warnings_as_errors(self):
        self.write_project({"a.cpp": LEAKING, ".clang-tidy": "Checks: 'sluice-*'\nWarningsAsErrors: '*'\n"})
        ours, theirs = self.check(), self.clang_tidy("a.cpp")
        self.assert_leaks(ours, ("a.cpp", 2))
        self.assert_exit(theirs, 1)
        self.assertEqual(diagnostics(ours.stdout), diagnostics(theirs.stdout))

    def test_a_finding_in_a_header_is_shown_once_and_by_default(self):
        self.write_project({"ward.h": LEAKING, "a.cpp": '#include "ward.h"\n', "b.cpp": '#include "ward.h"\n'})
        self.assert_leaks(self.check(), ("ward.h", 2))
        for host in HOSTS:
            self.assertEqual(findings(self.clang_tidy("--checks=sluice-*", "a.cpp", host=host)), findings(self.check()))

    def test_a_header_filter_hides_a_finding_but_not_in_silence(self):
        self.write_project({"ward.h": LEAKING, "a.cpp": '#include "ward.h"\n',
                            ".clang-tidy": "Checks: 'sluice-*'\nHeaderFilterRegex: 'elsewhere/'\n"})
        run = self.check()
        self.assert_leaks(run)
        self.assertIn("not showing 1 finding", run.stderr)
        self.assertEqual(findings(self.clang_tidy("a.cpp")), [])

    def test_other_checks_still_run_beside_the_module(self):
        self.write({"a.cpp": LEAKING + "int* pointer = 0;\n"})
        run = self.clang_tidy("--checks=-*,sluice-*,modernize-use-nullptr", "a.cpp")
        self.assertIn("[modernize-use-nullptr]", run.stdout)
        self.assertEqual(len(findings(run)), 1)

    def test_one_process_checks_several_files(self):
        self.write({"a.cpp": LEAKING, "b.cpp": "\n" + LEAKING})
        run = self.clang_tidy("--checks=-*,sluice-*", "a.cpp", "b.cpp")
        self.assertEqual([found[:2] for found in findings(run)], [("a.cpp", 2), ("b.cpp", 3)])
