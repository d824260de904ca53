from harness import UNBOUNDED, ProjectTest, findings

CALLER = '#include "ward.h"\ninline void f(Patient& p) { %s }\n'
PARTIES = "#pragma once\n#include <sluice/annotations.h>\nSLUICE_PRINCIPAL(Shop);\nSLUICE_PRINCIPAL(Bank);\n"
ORDER = '#include "parties.h"\nSLUICE_STAGE_ORDER(%s, sluice::Set<%s>, sluice::Set<%s>);\n'


class WholeProgram(ProjectTest):
    def test_needs_no_bounds(self):
        self.write_project({**UNBOUNDED, "main.cpp": CALLER % "visit(p);"})
        self.assertEqual([found.check for found in findings(self.check())], ["sluice-bounds"])
        self.assert_leaks(self.check("--whole-program"))

    def test_finds_a_leak_across_files(self):
        self.write_project({**UNBOUNDED, "main.cpp": CALLER % "if (p.hasHiv) visit(p);", "other.cpp": ""})
        for run in (self.check("--whole-program"), self.check("--whole-program", "main.cpp"),
                    self.sluice("check", "--whole-program", "main.cpp", "ward.cpp", "--")):
            self.assert_exit(run, 1)
            self.assertIn("sluice-abort-channel", [found.check for found in findings(run)])
            self.assertIn("main.cpp:2:", run.stdout)
        self.assert_leaks(self.check("--whole-program", "other.cpp"))

    def test_finds_orders_that_contradict_each_other(self):
        self.write_project({"parties.h": PARTIES, "a.cpp": ORDER % ("Buy", "Shop", "Bank"),
                            "b.cpp": ORDER % ("Refund", "Bank", "Shop")})
        self.assert_leaks(self.check())
        self.assertEqual({found.check for found in findings(self.check("--whole-program"))}, {"sluice-annotation"})

    def test_fails_if_any_file_is_missing_from_the_program(self):
        self.write_project({**UNBOUNDED, "ward.cpp": "broken", "main.cpp": CALLER % "visit(p);"})
        self.assert_refused(self.check("--whole-program", "main.cpp"), "ward.cpp was not checked")
