import json
from urllib.parse import quote

from harness import ABORT_CHANNEL, LEAKING, MENDED, USES_PATIENT, ProjectTest, diagnostics, leak


def covered_text(source, region):
    """What an editor selects for a region on one line."""
    line = source.lstrip("\ufeff").splitlines()[region["startLine"] - 1].encode("utf-16-le")
    return line[2 * region["startColumn"] - 2:2 * region["endColumn"] - 2].decode("utf-16-le")


class Sarif(ProjectTest):
    def sarif_run(self, *arguments, code=1, **options):
        self.last = self.sluice("check", "--sarif", self.root / "out.sarif", *arguments, **options)
        self.assert_exit(self.last, code)
        return self.read_json("out.sarif")["runs"][0]

    def place(self, *arguments, **options):
        (result,) = self.sarif_run(*arguments, **options)["results"]
        return result["locations"][0]["physicalLocation"]

    def test_has_what_github_needs(self):
        self.write({"a.cpp": LEAKING})
        run = self.sarif_run("a.cpp", "--")
        rules = run["tool"]["driver"]["rules"]
        self.assertEqual(len(rules), 10)
        for rule in rules:
            self.assertTrue(rule["shortDescription"]["text"] and rule["help"]["text"])
            self.assertLessEqual(len(rule["fullDescription"]["text"]), 1024)
        (result,) = run["results"]
        self.assertEqual(rules[result["ruleIndex"]]["id"], ABORT_CHANNEL)
        self.assertRegex(result["partialFingerprints"]["primaryLocationLineHash"], "^[0-9a-f]{16}:1$")
        self.assertTrue(run["invocations"][0]["executionSuccessful"])

    def test_the_notes_are_a_code_flow_that_ends_at_the_finding(self):
        self.write({"a.cpp": LEAKING})
        (result,) = self.sarif_run("a.cpp", "--")["results"]
        _, *notes, remedy = [row[4] for row in diagnostics(self.last.stdout)]
        steps = [step["location"] for step in result["codeFlows"][0]["threadFlows"][0]["locations"]]
        self.assertTrue(notes)
        self.assertEqual([step["message"]["text"] for step in steps], notes + [result["message"]["text"]])
        self.assertEqual(result["relatedLocations"][-1]["message"]["text"], remedy)

    def test_positions_survive_encodings(self):
        self.write({"a.cpp": LEAKING})
        expected = covered_text(LEAKING, self.place("a.cpp", "--")["region"])
        self.assertIn("visits", expected)
        wide = "/* é 日本 😀 */\t"
        for name, source in [("crlf", LEAKING.replace("\n", "\r\n")), ("cr", LEAKING.replace("\n", "\r")),
                             ("wide", USES_PATIENT + wide + leak()), ("bom", "\ufeff" + wide + leak()),
                             ("line", "#line 900 \"other.y\"\n" + leak())]:
            with self.subTest(name):
                self.write({"a.cpp": source})
                place = self.place("a.cpp", "--", "-include", "patient.h")
                self.assertEqual(place["artifactLocation"]["uri"], "a.cpp")
                self.assertEqual(covered_text(source, place["region"]), expected)
        source = USES_PATIENT + "/* café */ " + leak()
        self.write({"a.cpp": source.encode("latin-1")})
        self.assertEqual(covered_text(source, self.place("a.cpp", "--")["region"]), expected)

    def test_paths_are_escaped_and_relative_to_the_repository(self):
        name = "src/é d/100% #1 a:b.cpp"
        self.write({name: LEAKING, ".git/HEAD": ""})
        (self.root / "link").symlink_to("src")
        for spelling, cwd in [(name, ""), ("./" + name[4:], "src"), ("link/" + name[4:], "")]:
            place = self.place(spelling, "--", f"-I{self.root}", cwd=self.root / cwd)
            self.assertEqual(place["artifactLocation"], {"uri": quote(name), "uriBaseId": "SRCROOT"})
        outside = self.place("--source-root", ".git", name, "--", "-I.")
        self.assertEqual(outside["artifactLocation"], {"uri": (self.root / name).as_uri()})

    def test_a_clean_run_and_a_failed_one_differ(self):
        self.write({"a.cpp": MENDED})
        self.assertEqual(self.sarif_run("a.cpp", "--", code=0)["results"], [])
        for arguments in (["gone.cpp", "--"], ["-p", "gone"], ["--baseline", "gone", "a.cpp", "--"]):
            (invocation,) = self.sarif_run(*arguments, code=2)["invocations"]
            self.assertFalse(invocation["executionSuccessful"])
            self.assertIn("gone", invocation["toolExecutionNotifications"][0]["message"]["text"])

    def test_standard_output_holds_only_the_report(self):
        self.write({"a.cpp": LEAKING})
        run = self.sluice("check", "--sarif", "-", "a.cpp", "--")
        self.assertEqual(len(json.loads(run.stdout)["runs"][0]["results"]), 1)
