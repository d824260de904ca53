import json
from html.parser import HTMLParser

from harness import USES_PATIENT, ProjectTest, leak

REASON = 'nurses <script>alert(1)</script> & \\"trays\\"'
WARD = "#pragma once\n" + USES_PATIENT + f"""SLUICE_TRANSACTION inline void treat(Patient& p) {{
  p.visits = 1;
  if (p.hasHiv) p.dose = 2;
}}
inline bool tray(Patient& p) {{ return sluice::declassify<Staff>(p.dose > 0, "{REASON}"); }}
inline int accept(int price) {{ return sluice::endorse<Doctors>(price, "agreed"); }}
"""


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.links, self.text = [], [], ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for name, value in attributes if name in ("href", "src")]

    def handle_data(self, data):
        self.text += data


class Stages(ProjectTest):
    def setUp(self):
        super().setUp()
        self.write_project({"ward.h": WARD, "a.cpp": '#include "ward.h"\n', "b.cpp": '#include "ward.h"\n' + leak()})

    def test_json(self):
        for extra in ([], ["--whole-program"]):
            run = self.sluice("stages", "--format", "json", *extra)
            self.assert_exit(run, 0)
            review = json.loads(run.stdout)
            (plan,) = review["transactions"]
            stages = [(stage["label"], [(access["kind"], access["name"], access["location"]["line"])
                                        for access in stage["accesses"]]) for stage in plan["stages"]]
            self.assertEqual(stages, [("Staff", [("write", "visits", 4)]),
                                      ("Doctors", [("read", "hasHiv", 5), ("write", "dose", 5)])])
            self.assertEqual([(d["kind"], d["label"], d["reason"]) for d in review["downgrades"]],
                             [("declassify", "Staff", REASON.replace("\\", "")), ("endorse", "Doctors", "agreed")])
            self.assertEqual([finding["check"] for finding in review["findings"]], ["sluice-abort-channel"])

    def test_text(self):
        text = self.sluice("stages").stdout
        for line in ("transaction treat (ward.h:3)", "  stage 2: Doctors", "    write dose (ward.h:5)",
                     "  reason: agreed", "1 transaction, 2 downgrades, 1 open finding"):
            self.assertIn(line, text.splitlines())

    def test_the_page_stands_alone_and_keeps_text_as_text(self):
        self.assert_exit(self.sluice("stages", "-o", "review.html"), 0)
        page = Page((self.root / "review.html").read_text())
        self.assertEqual(page.tags.count("rect"), 2)
        self.assertNotIn("script", page.tags)
        self.assertIn(REASON.replace("\\", ""), page.text)
        self.assertTrue(all(link.startswith("#") for link in page.links))

    def test_a_suppressed_finding_is_listed(self):
        self.write({"b.cpp": USES_PATIENT + leak().strip() + " // NO" + "LINT\n"})
        review = json.loads(self.sluice("stages", "--format", "json").stdout)
        self.assertEqual((len(review["findings"]), len(review["suppressed"])), (0, 1))
        self.assertIn("suppressed sluice-abort-channel (b.cpp:2)", self.sluice("stages").stdout)

    def test_an_incomplete_review_says_so(self):
        self.write({"a.cpp": "broken"})
        run = self.sluice("stages", "--format", "html")
        self.assert_refused(run, "a.cpp was not checked")
        self.assertIn("This page is incomplete", run.stdout)
