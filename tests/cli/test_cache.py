import os
import re

from harness import LEAKING, MENDED, PATIENT, USES_PATIENT, ProjectTest, leak

UNLABELLED = "#pragma once\nstruct Patient { int visits; bool hasHiv; };\n"
LABELS = """principals: [Staff, {name: Doctors, acting_for: Staff}]
declarations:
  - {name: Patient::visits, readers: Staff}
  - {name: Patient::hasHiv, readers: %s}
"""


class Cache(ProjectTest):
    def expect(self, cached, *places, extra=()):
        run = self.check(*extra)
        self.assert_leaks(run, *places)
        counted = re.search(r"(\d+) from the cache", run.stderr)
        self.assertEqual(int(counted[1]) if counted else 0, cached, run.stderr)
        return run

    def test_a_second_run_repeats_the_first_without_analysing(self):
        self.write_project({"a.cpp": LEAKING, "b.cpp": MENDED})
        for extra in ([], ["--whole-program"]):
            first = self.expect(0, ("a.cpp", 2), extra=extra)
            self.assertEqual(self.expect(2, ("a.cpp", 2), extra=extra).stdout, first.stdout)
        self.expect(0, ("a.cpp", 2), extra=["--no-cache"])

    def test_content_counts_and_times_do_not(self):
        self.write_project({"a.cpp": LEAKING, "b.cpp": "int other;\n"})
        self.expect(0, ("a.cpp", 2))
        header = self.root / "patient.h"
        os.utime(header, (1, 1))
        self.expect(2, ("a.cpp", 2))
        self.write({"patient.h": PATIENT.replace("hasHiv SLUICE_READERS(Doctors)", "hasHiv SLUICE_READERS(Staff  )")})
        os.utime(header, (1, 1))
        self.expect(1)

    def test_flags_and_clang_tidy_settings_count(self):
        self.write_project({"a.cpp": USES_PATIENT + "#ifdef LEAK\n" + leak() + "#endif\n"})
        self.expect(0)
        self.write({".clang-tidy": "ExtraArgs: [-DLEAK]\n"})
        self.expect(0, ("a.cpp", 3))
        (self.root / ".clang-tidy").unlink()
        self.write_database(self.entry("a.cpp", "-DLEAK"))
        self.expect(0, ("a.cpp", 3))

    def test_a_new_or_changed_configuration_counts(self):
        self.write_project({"a.cpp": LEAKING, "patient.h": UNLABELLED})
        self.expect(0)
        self.write({".sluice.yaml": LABELS % "Doctors"})
        self.expect(0, ("a.cpp", 2))
        self.expect(1, ("a.cpp", 2))
        self.write({".sluice.yaml": LABELS % "Staff"})
        self.expect(0)

    def test_a_header_that_newly_shadows_another_counts(self):
        self.write({"src/a.cpp": LEAKING, "patient.h": UNLABELLED})
        self.write_database(self.entry("src/a.cpp", "-iquote ../not-yet"))
        self.expect(0)
        self.write({"src/unrelated.h": ""})
        self.expect(1)
        self.write({"not-yet/patient.h": PATIENT})
        self.expect(0, ("a.cpp", 2))
        self.write({"src/patient.h": UNLABELLED})
        self.expect(0)

    def test_a_header_that_was_probed_for_counts(self):
        self.write_project({"a.cpp": '#if __has_include("extra.h")\n#include "extra.h"\n#endif\n'})
        self.expect(0)
        self.write({"extra.h": LEAKING})
        self.expect(0, ("extra.h", 2))

    def test_a_link_that_moved_counts(self):
        self.write_project({"a.cpp": '#include "link.h"\n', "one.h": LEAKING, "two.h": LEAKING})
        for name in ("one.h", "two.h"):
            (self.root / "link.h").unlink(missing_ok=True)
            (self.root / "link.h").symlink_to(name)
            self.expect(0, (name, 2))

    def test_a_damaged_entry_is_a_miss(self):
        self.write_project({"a.cpp": LEAKING})
        self.expect(0, ("a.cpp", 2))
        (entry,) = (self.root / "build/.cache/sluice").glob("*.unit")
        good = entry.read_bytes()
        for damaged in (b"", good[:30], good[:-5], good.replace(b"Staff", b"Stuff")):
            entry.write_bytes(damaged)
            self.expect(0, ("a.cpp", 2))

    def test_a_cache_that_cannot_be_written_does_not_stop_the_check(self):
        self.write_project({"a.cpp": LEAKING})
        self.assertIn("not caching", self.expect(0, ("a.cpp", 2), extra=["--cache-dir", "a.cpp/cache"]).stderr)
