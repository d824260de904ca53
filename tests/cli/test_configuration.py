from harness import HOSTS, ProjectTest, findings

LIBRARY = """#pragma once
namespace db {
bool diagnosis(int id) noexcept;
int address(int id) noexcept;
template <class Body> void atomically(int attempts, Body body) { body(); }
}
"""
USER = """#include "db.h"
void remind(int id) {
  if (db::diagnosis(id)) db::address(id);
}
"""
DESCRIPTION = """version: 1
principals:
  - Staff
  - {name: Doctors, acting_for: [Staff]}
declarations:
  - name: db::diagnosis
    loads: true
    readers: [Doctors]
  - name: ::db::address
    loads: true
    readers: Staff
"""


class Configuration(ProjectTest):
    def setUp(self):
        super().setUp()
        self.write_project({"db.h": LIBRARY, "src/a.cpp": USER})

    def checks_found(self, source, description):
        self.write({"src/a.cpp": '#include "db.h"\n' + source, ".sluice.yaml": description})
        run = self.check("src/a.cpp")
        self.assertIn(run.returncode, (0, 1), run.stderr)
        return {found.check for found in findings(run)}

    def test_labels_code_that_has_no_annotation(self):
        self.assert_leaks(self.check())
        self.write({"labels.yaml": DESCRIPTION})
        self.assert_leaks(self.check("--config", "labels.yaml"), ("a.cpp", 3))
        self.assert_leaks(self.check(SLUICE_CONFIG="labels.yaml"), ("a.cpp", 3))
        for encoding in ("utf-8", "utf-8-sig", "utf-16"):
            self.write({".sluice.yaml": DESCRIPTION.replace("\n", "\r\n").encode(encoding)})
            self.assert_leaks(self.check(), ("a.cpp", 3))

    def test_plain_clang_tidy_reads_it_too(self):
        expected = [("a.cpp", 3, "sluice-abort-channel")]
        self.write({"labels.yaml": DESCRIPTION})
        option = "--config={Checks: 'sluice-*', CheckOptions: [{key: sluice.Configuration, value: labels.yaml}]}"
        self.assertEqual(findings(self.clang_tidy(option, "--extra-arg=-I.", "src/a.cpp")), expected)
        for host in HOSTS:
            self.write({".sluice.yaml": DESCRIPTION})
            command = ("--checks=-*,sluice-abort-channel", "--extra-arg=-I.", "src/a.cpp")
            self.assertEqual(findings(self.clang_tidy(*command, host=host)), expected)
            self.write({".sluice.yaml": DESCRIPTION.replace("readers: Staff", "reader: Staff")})
            run = self.clang_tidy(*command, host=host)
            self.assert_exit(run, 1)
            self.assertIn(".sluice.yaml:11: unknown key 'reader'", run.stdout)

    def test_a_generated_file_outside_the_project_gets_it_through_its_headers(self):
        self.write({".sluice.yaml": DESCRIPTION, "../generated.cpp": USER})
        self.assert_leaks(self.sluice("check", "../generated.cpp", "--", "-I."), ("generated.cpp", 3))

    def test_describes_parameters(self):
        source = "void f(int id) { db::atomically(3, [&] { db::diagnosis(id); db::address(id); }); }\n"
        self.assertEqual(self.checks_found(source, DESCRIPTION), set())
        for picked in ("index: 1", "name: body"):
            described = DESCRIPTION + f"  - name: db::atomically\n    parameters: [{{{picked}, transaction: true}}]\n"
            self.assertEqual(self.checks_found(source, described), {"sluice-stage-order"})

    def test_declares_stage_orders(self):
        source = "void f(int id) { db::address(id); db::diagnosis(id); }\n"
        unrelated = DESCRIPTION.replace(", acting_for: [Staff]", "") + "  - {name: f, transaction: true}\n"
        self.assertEqual(self.checks_found(source, unrelated), {"sluice-stage-order"})
        ordered = unrelated + "stage_orders:\n  - {name: Visit, stages: [[Staff], [Doctors]]}\n"
        self.assertEqual(self.checks_found(source, ordered), set())

    def test_uses_principals_from_the_code(self):
        described = DESCRIPTION[DESCRIPTION.index("declarations"):]
        self.assertEqual(self.checks_found('#include "patient.h"\n' + USER, described), {"sluice-abort-channel"})

    def test_errors_name_the_line(self):
        for old, new, cause in [
            ("declarations:", "declaration:", ":5: unknown key 'declaration' in the file; did you mean 'declarations'?"),
            ("readers: Staff", "raeders: Staff", ":11: unknown key 'raeders' in a declaration; did you mean 'readers'?"),
            ("readers: Staff", "readers: Staf", ":11: unknown principal 'Staf'"),
            ("acting_for: [Staff]", "acting_for: [Stuff]", ":4: unknown principal 'Stuff'"),
            ("readers: Staff", "readers:", ":11: 'readers' needs at least one principal"),
            ("readers: Staff", "readers: Staff, Doctors", ":11: 'Staff, Doctors' is not a C++ name"),
            ("readers: Staff", "loads: false", ":11: 'loads' is given twice"),
            ("readers: Staff", "stores: maybe", ":11: 'stores' must be true or false"),
            ("readers: Staff", "parameters: [{index: -1, once: true}]", ":11: 'index' must be a whole number"),
            ("readers: Staff", "parameters: [{name: di, readers: Staff}]", ":11: "),
            ("readers: Staff", "readers: Staff\n---\nprincipals: [X]", ":12: a second YAML document"),
            ("::db::address", "db::diagnosis", ":9: declaration 'db::diagnosis' is already given on line 6"),
            ("::db::address", "db::address(int)", ":9: 'db::address(int)' is not a C++ name"),
            ("[Doctors]", "[Doctors", "not valid YAML"),
            ("version: 1", "version: 2", ":1: this Sluice reads version 1"),
        ]:
            with self.subTest(new):
                self.write({".sluice.yaml": DESCRIPTION.replace(old, new)})
                self.assert_refused(self.check("src/a.cpp"), ".sluice.yaml:", cause)
        self.assert_refused(self.check("--config", "gone.yaml"), "gone.yaml: cannot read")

    def test_entries_that_no_file_uses_are_errors(self):
        self.write({".sluice.yaml": DESCRIPTION + "  - {name: db::adress, output: true}\n"})
        self.assert_refused(self.check(), ".sluice.yaml:12: 'db::adress' matches nothing")
        self.assert_leaks(self.check("src/a.cpp"), ("a.cpp", 3))  # One file says nothing of the others.
        self.write({".sluice.yaml": DESCRIPTION + "  - {name: db::adress, output: true, optional: true}\n"})
        self.assert_leaks(self.check(), ("a.cpp", 3))
        self.write({".sluice.yaml": DESCRIPTION + "  - {name: other, readers: Docters, optional: true}\n"})
        self.assert_refused(self.check(), ":12: unknown principal 'Docters'; did you mean 'Doctors'?")
