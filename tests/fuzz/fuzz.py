"""Fuzzes one target from valid inputs. Usage: fuzz.py TARGET SECONDS FUZZER SLUICE

An input that fails is left in the current directory. To replay it: SLUICE_FUZZ_TARGET=TARGET FUZZER FILE
"""
import os
import subprocess
import sys
import tempfile
from pathlib import Path

SOURCE = """#include <sluice/annotations.h>
SLUICE_PRINCIPAL(Staff);
SLUICE_PRINCIPAL_ACTING_FOR(Doctors, Staff);
struct Patient { int visits SLUICE_READERS(Staff); bool hasHiv SLUICE_READERS(Doctors); };
int visits(Patient& p) { return p.visits; }
SLUICE_TRANSACTION int leak(Patient& p) { return p.hasHiv ? visits(p) : sluice::declassify<Staff>(1, "why"); }
"""

WRITTEN_SEEDS: dict[str, bytes] = {
    "command": b"""X=1 ccache g++ -I 'a b' -DS=\\"s\\" -std=c++23 -Xclang -include-pch -Xclang p.h.pch -include p.h -x c++
error: unknown argument: '-fx' -fx -o a.o -c a.cpp""",
    "compile_database": b'[{"directory": "/b", "file": "a.cpp", "command": "c++ \\"a b\\" \'c\'"},'
                        b' {"directory": ".", "file": "\\u00e9.cc", "arguments": ["c++", "\\n"]}]',
    "configuration": b"""version: 1
principals: [Staff, {name: Doctors, acting_for: [Staff]}]
stage_orders:
  - {name: Visit, stages: &order [[Staff], [Doctors]]}
declarations:
  - name: db::get
    loads: true
    readers: Staff
    stages: *order
    parameters: [{index: 0, once: true}, {name: key, writers: [Doctors]}]
""",
    "deployment": b'{"version": 1, "stores": [{"name": "a", "driver": "sqlite", "location": "a.db", "acts_for": ["A"],'
                  b' "options": {"k": "v"}}], "decision_log": "a", "tables": {"t": {"store": "a", "columns": {"key": "id"}}}}',
    "source_text": "\ufeff// NO@BEGIN(sluice-*)\r\né😀 // NO@(a, -b)\n// NO@NEXTLINE\r// NO@END(sluice-*)"
                   .replace("@", "LINT").encode(),
    "lock_set": b"",
    "tuple": b"",
}


def produced_seed(target: str, sluice: str, scratch: Path) -> bytes:
    """What the checker itself writes."""
    (scratch / "a.cpp").write_text(SOURCE)
    mode = "--whole-program" if target == "program" else "--shard=1/1"
    run = subprocess.run([sluice, "check", mode, "--cache-dir=cache", "--sarif=a.sarif", "a.cpp", "--"], cwd=scratch,
                         capture_output=True, text=True, check=False)
    if run.returncode != 1:
        sys.exit(run.stderr)
    if target == "sarif":
        return (scratch / "a.sarif").read_bytes()
    (entry,) = (scratch / "cache").glob("[!.]*")
    content = entry.read_bytes()
    return content[content.index(b"sluice-ir" if target == "program" else b"sluice unit report"):]


def main() -> int:
    target, seconds, fuzzer, sluice = sys.argv[1:]
    with tempfile.TemporaryDirectory(prefix="sluice-fuzz-") as scratch:
        corpus = Path(scratch, "corpus")
        corpus.mkdir()
        seed = WRITTEN_SEEDS[target] if target in WRITTEN_SEEDS else produced_seed(target, sluice, Path(scratch))
        (corpus / "seed").write_bytes(seed)
        # AddressSanitizer before LLVM 18 crashes at random under the wide address randomisation of recent kernels.
        command = ["setarch", "-R"] if subprocess.run(["setarch", "-R", "true"], check=False).returncode == 0 else []
        command += [fuzzer, "-seed=1", f"-max_total_time={seconds}", "-timeout=120", "-verbosity=0",
                    "-print_final_stats=1", f"-artifact_prefix={target}-", str(corpus)]
        return subprocess.run(command, env={**os.environ, "SLUICE_FUZZ_TARGET": target}, check=False).returncode


if __name__ == "__main__":
    sys.exit(main())
