from harness import UNBOUNDED, ProjectTest, findings


class Fix(ProjectTest):
    def setUp(self):
        super().setUp()
        self.write_project(UNBOUNDED)
        self.header = self.root / "ward.h"

    def test_the_finding_is_gone_afterwards(self):
        self.assertEqual([found.check for found in findings(self.check())], ["sluice-bounds"])
        run = self.check("--fix")
        self.assert_leaks(run)
        self.assertIn("fixed ", run.stderr)
        self.assertEqual(self.header.read_text().count("STAGE"), 1)
        self.assert_leaks(self.check("--no-cache"))

    def test_clang_tidy_makes_the_same_edit(self):
        self.clang_tidy("--checks=-*,sluice-*", "--fix", "ward.cpp")
        theirs = self.header.read_text()
        self.write(UNBOUNDED)
        self.check("--fix")
        self.assertNotEqual(theirs, UNBOUNDED["ward.h"])
        self.assertEqual(self.header.read_text(), theirs)

    def test_bounds_spread_to_callers_and_reveal_the_leak(self):
        self.write_project({**UNBOUNDED, "round.h": '#include "ward.h"\nvoid round_of(Patient& p);\n',
                            "round.cpp": '#include "round.h"\nvoid round_of(Patient& p) { visit(p); }\n',
                            "main.cpp": '#include "round.h"\ninline void f(Patient& p) { if (p.hasHiv) round_of(p); }\n'})
        self.assert_leaks(self.check("--fix"), ("main.cpp", 2))

    def test_sarif_carries_the_same_edit_and_the_encoding_is_kept(self):
        text = UNBOUNDED["ward.h"].replace("void", "/* 😀 */ void").replace("\n", "\r\n")
        self.write({"ward.h": text.encode("utf-8-sig")})
        self.header.chmod(0o640)
        self.check("--sarif", "out.sarif")
        (result,) = self.read_json("out.sarif")["runs"][0]["results"]
        (change,) = result["fixes"][0]["artifactChanges"]
        units = text.encode("utf-16-le")
        for replacement in reversed(change["replacements"]):
            region, inserted = replacement["deletedRegion"], replacement["insertedContent"]["text"]
            start, end = 2 * region["charOffset"], 2 * (region["charOffset"] + region["charLength"])
            units = units[:start] + inserted.encode("utf-16-le") + units[end:]
        self.assert_leaks(self.check("--fix"))
        self.assertEqual(change["artifactLocation"]["uri"], "ward.h")
        self.assertEqual(self.header.read_bytes(), units.decode("utf-16-le").encode("utf-8-sig"))
        self.assertEqual(self.header.stat().st_mode & 0o777, 0o640)

    def test_nothing_is_edited_after_an_error(self):
        self.write_project({**UNBOUNDED, "broken.cpp": "broken"})
        self.assert_refused(self.check("--fix"), "fixing nothing")
        self.assertEqual(self.header.read_text(), UNBOUNDED["ward.h"])
