"""Programs of any size, each with one leak at its far end, on the line marked `// leak`."""

from collections.abc import Callable

PRELUDE = """\
#include <sluice/annotations.h>
SLUICE_PRINCIPAL(Staff);
SLUICE_PRINCIPAL_ACTING_FOR(Doctors, Staff);
struct Patient {
  int visits SLUICE_READERS(Staff);
  int dose SLUICE_READERS(Doctors);
};
void tellStaff(int) SLUICE_OUTPUT SLUICE_READERS(Staff);
"""


def chain(count: int) -> str:
    lines = ["static int f0(Patient& p, int x) { return x + p.visits; }"]
    lines += [f"static int f{i}(Patient& p, int x) {{ return f{i - 1}(p, x + 1); }}" for i in range(1, count)]
    lines.append(f"void top(Patient& p, int x) {{ if (p.dose) f{count - 1}(p, x); }}  // leak")
    return PRELUDE + "\n".join(lines) + "\n"


def branches(count: int) -> str:
    lines = ["void top(Patient& p, int x) {", "  int v0 = p.dose;"]
    for i in range(1, count):
        exit_or_not = "return;" if i % 10 == 0 else f"v{i} = p.visits;"
        lines.append(f"  int v{i} = v{i - 1}; if (x == {i}) {exit_or_not}")
    lines += [f"  tellStaff(v{count - 1});  // leak", "}"]
    return PRELUDE + "\n".join(lines) + "\n"


def principals(count: int) -> str:
    lines = ["SLUICE_PRINCIPAL(P0);"]
    lines += [f"SLUICE_PRINCIPAL_ACTING_FOR(P{i}, P{i - 1});" for i in range(1, count)]
    lines += ["struct Record {", *(f"  int f{i} SLUICE_READERS(P{i});" for i in range(count)), "};"]
    lines += ["SLUICE_TRANSACTION void top(Record& r) {", "  int sum = 0;"]
    lines += [f"  sum += r.f{i}; r.f{i} = sum;" for i in range(count)]
    lines += ["  tellStaff(sum);  // leak", "}"]
    return PRELUDE + "\n".join(lines) + "\n"


def functions(count: int) -> str:
    lines = []
    for i in range(count):
        lines += [
            f"static void count{i}(int& total, int n) {{ for (int k = 0; k < n; ++k) total += k; }}",
            f"SLUICE_TRANSACTION void visit{i}(Patient& p) {{ int t = {i}; count{i}(t, p.visits); if (p.dose) p.dose = t; }}",
        ]
    lines.append("void top(Patient& p) { tellStaff(p.dose); }  // leak")
    return PRELUDE + "\n".join(lines) + "\n"


# With the size that each is measured at.
SHAPES: dict[str, tuple[Callable[[int], str], int]] = {
    "calls": (chain, 10_000),
    "branches": (branches, 10_000),
    "principals": (principals, 1_000),
    "functions": (functions, 2_000),
}
