"""The cycles, flash and stack of generated C on a Cortex-M4F, on fitted maps.

Usage: PYTHONPATH=tests/chips bench_header.py PATH_TO_MIXBOUND
"""

import sys

import check_header


def show(mixbound: str) -> None:
    title = "Cortex-M4F, generated C, the map included"
    print(f"\n{title:46}{'modelled cycles':>17}{'flash':>7}{'stack':>7}")
    for case in check_header.cases():
        map = check_header.fitted(mixbound, case.problem)
        for level in ("-O2", "-Os"):
            found = check_header.measure(mixbound, case, map, level)
            name = f"{case.title()}, {level}"
            print(f"  {name:44}{found.cycles():17}{found.flash:7}{found.stack():7}")


if __name__ == "__main__":
    show(*sys.argv[1:])
