"""The annotations header in real builds."""

import os
import re
import subprocess
import tempfile
import unittest
from pathlib import Path

ANNOTATIONS = Path(__file__).resolve().parents[2] / "annotations"
COMPILERS = ["g++", os.environ["SLUICE_CLANG"]]
STRICT = ["-Wall", "-Wextra", "-Wpedantic", "-Wshadow", "-Wconversion", "-Wundef", "-Wold-style-cast", "-Werror"]

SOURCE = """\
#include <sluice/annotations.h>
SLUICE_PRINCIPAL(Staff);
SLUICE_PRINCIPAL(Bank);
SLUICE_PRINCIPAL_ACTING_FOR(Doctors, Staff);
SLUICE_STAGE_ORDER(Billing, sluice::Set<Staff>, sluice::Set<Bank>);
struct SLUICE_CONFLICTS(Staff) Row {
  const int holder SLUICE_OWNER;
  int dose SLUICE_READERS(Doctors) SLUICE_WRITERS(Doctors) SLUICE_ORDERED_BY(Staff);
  int copy SLUICE_SNAPSHOT;
};
struct SLUICE_TRANSACTION Work {
  void begin() SLUICE_BEGIN;
  void commit() SLUICE_COMMIT;
  void abort() SLUICE_ROLLBACK;
  int load() SLUICE_LOADS SLUICE_STAGED;
  void store(int value SLUICE_READERS(Bank)) SLUICE_STORES;
};
void tell(int) SLUICE_OUTPUT;
void later(void (*effect)() SLUICE_DEFERRED, void (*first)() SLUICE_ONCE);
void admit(Row&) SLUICE_FIRST_STAGE(Staff) SLUICE_LAST_STAGE(Doctors) SLUICE_THROWS(Doctors);
void bill(Row&) SLUICE_STAGES(sluice::Set<Staff>, sluice::Set<Bank>);
SLUICE_TRANSACTION int total(const Row* rows, int count) {
  int sum = 0;
  for (int i = 0; i < count; ++i) sum += rows[i].dose;
  return sum;
}
"""
DOWNGRADES = """\
int release(int dose) { return sluice::endorse<Bank>(sluice::declassify<Staff>(dose + 1, "why"), "why"); }
"""


def without_annotations(source):
    source = re.sub(r"^(#include|SLUICE_(PRINCIPAL|STAGE_ORDER)).*\n", "\n", source, flags=re.M)
    return re.sub(r"SLUICE_\w+(\([^()]*\))?", "", source)


class Header(unittest.TestCase):
    def object_code(self, compiler, source, *flags):
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "a.cpp").write_text(source)
            command = [compiler, f"-I{ANNOTATIONS}", *flags, "-c", "a.cpp"]
            done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
            self.assertEqual((done.returncode, done.stderr), (0, ""), command)
            return Path(folder, "a.o").read_bytes()

    def test_the_sample_uses_every_macro(self):
        macros = re.findall(r"#define (SLUICE_\w+)", (ANNOTATIONS / "sluice" / "annotations.h").read_text())
        public = {name for name in macros if "DETAIL" not in name and not name.endswith("_H")}
        self.assertEqual(public - set(re.findall(r"SLUICE_\w+", SOURCE)), set())

    def test_no_warning_from_cxx14_on(self):
        for standard in ("c++14", "c++17", "c++20"):
            for compiler, *flags in ([COMPILERS[0]], [COMPILERS[1]], [COMPILERS[1], "-D__clang_analyzer__"]):
                self.object_code(compiler, SOURCE + DOWNGRADES, f"-std={standard}", *STRICT, *flags)

    def test_the_macros_leave_object_code_alone(self):
        for compiler in COMPILERS:
            for level in ("-O0", "-O3"):
                self.assertEqual(
                    self.object_code(compiler, SOURCE, "-std=c++14", level),
                    self.object_code(compiler, without_annotations(SOURCE), "-std=c++14", level),
                )

    def test_a_downgrade_is_optimised_away(self):
        plain = without_annotations(SOURCE) + "int release(int dose) { return dose + 1; }\n"
        for compiler in COMPILERS:
            self.assertEqual(self.object_code(compiler, SOURCE + DOWNGRADES, "-O2"), self.object_code(compiler, plain, "-O2"))
