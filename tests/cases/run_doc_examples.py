#!/usr/bin/env python3
"""Check the C++ examples in pages of the manual.

On the page of a check, the code under "Leaking" must give that check and the code under "Mended" must be clean.
Code under any other heading precedes both. On other pages all the code together must be clean.
A block that starts with `// NAME.h` is a header of that name.
"""

import re
import sys
import tempfile
from pathlib import Path

from run_cases import CHECKS, judge_files, parse_options

# A clean example proves nothing unless the checker is seen to have run on its file.
CANARY = """
// case canary: confidentiality
SLUICE_PRINCIPAL(Canary);
int canarySecret SLUICE_READERS(Canary);
void canaryOutput(int) SLUICE_OUTPUT;
void canary() { canaryOutput(canarySecret); }
"""


def code_blocks(page: str) -> list[tuple[str, str]]:
    """Return each C++ block with the heading that it stands under."""
    blocks = []
    heading = ""
    for match in re.finditer(r"^#+ ([^\n]+)$|^```(\w*)\n(.*?)^```$", page, re.MULTILINE | re.DOTALL):
        heading = match[1] or heading
        if match[2] == "cpp":
            blocks.append((heading, match[3]))
    return blocks


def write_example(path: Path, verdict: str, blocks: list[str]) -> Path:
    if not blocks:
        sys.exit(f"{path.stem}: the page has no such example")
    path.parent.mkdir()
    source = f"#include <sluice/annotations.h>\n// case {path.stem}: {verdict}\n"
    for block in blocks:
        if header := re.match(r"// (\w+\.h)\n", block):
            (path.parent / header[1]).write_text(block, encoding="utf-8")
        else:
            source += block
    path.write_text(source + CANARY, encoding="utf-8")
    return path


def extract(page: Path, folder: Path) -> list[Path]:
    blocks = code_blocks(page.read_text(encoding="utf-8"))
    if page.stem not in CHECKS:
        return [write_example(folder / page.stem / f"{page.stem}.cpp", "clean", [code for _, code in blocks])]
    verdicts = {"Leaking": page.stem, "Mended": "clean"}
    common = [code for heading, code in blocks if heading not in verdicts]
    examples = []
    for section, verdict in verdicts.items():
        name = f"{page.stem}-{section.lower()}"
        own = [code for heading, code in blocks if heading == section]
        examples.append(write_example(folder / name / f"{name}.cpp", verdict, common + own if own else []))
    return examples


def main() -> int:
    options = parse_options(__doc__)
    with tempfile.TemporaryDirectory() as folder:
        return judge_files(options, [path for page in options.files for path in extract(page, Path(folder))])


if __name__ == "__main__":
    sys.exit(main())
