"""Draw docs/performance.svg from the log of `./dev bench`. Needs python3-matplotlib."""

import argparse
import importlib
import re
from pathlib import Path

# For each ratio: its target, and the paper's figure if it has one.
GOALS: dict[str, tuple[float, float | None]] = {
    "patsy-memory": (1.10, 1.44),
    "post-memory": (1.02, 1.02),
    "comment-memory": (1.10, 1.29),
    "label-checks": (0.01, 0.22),
    "sqlite": (2.0, None),
    "postgres": (1.15, None),
    "checker": (1.05, None),
    "checker-scale": (1.2, None),
}
CONTENTION_ROW = re.compile(r"^(memory|sqlite) +(\S+) +(\d+) +(\d+)(?: +[\d.]+){4}$", re.M)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("log", type=Path)
    parser.add_argument("picture", type=Path)
    options = parser.parse_args()
    log = options.log.read_text()
    ratios = {name: float(value) for name, value in re.findall(r"^ratio (\S+) (\S+)$", log, re.M)}
    series: dict[str, list[tuple[int, int]]] = {}
    for store, protocol, clients, rate in CONTENTION_ROW.findall(log):
        series.setdefault(f"{store}, {protocol}", []).append((int(clients), int(rate)))

    # Imported by name, because Debian has no type stubs for it.
    pyplot = importlib.import_module("matplotlib.pyplot")
    pyplot.rcParams.update({"svg.fonttype": "none", "axes.spines.top": False, "axes.spines.right": False})
    figure, (left, right) = pyplot.subplots(1, 2, figsize=(10, 3.6), layout="constrained")
    names = list(reversed(GOALS))
    left.barh(names, [ratios[name] for name in names], color="#9ecae1", label="measured")
    left.plot([GOALS[name][0] for name in names], names, "|", color="black", markersize=16, label="target")
    left.plot([GOALS[name][1] for name in names], names, "o", color="#d95f02", label="paper")
    left.set(xlabel="ratio (lower is better)")
    left.legend(frameon=False, loc="lower right")
    for label, points in series.items():
        right.loglog(*zip(*points), marker="o", label=label)
    client_counts = sorted({clients for points in series.values() for clients, _ in points})
    right.set_xticks(client_counts, map(str, client_counts))
    right.minorticks_off()
    right.set(xlabel="clients", ylabel="purchases per second")
    right.legend(frameon=False)
    figure.savefig(options.picture, metadata={"Date": None, "Creator": None} if options.picture.suffix == ".svg" else None)


if __name__ == "__main__":
    main()
