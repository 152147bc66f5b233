"""The bare dense product on a Cortex-M4F at every size, beside CMSIS-DSP's fastest routine there.

Usage: PYTHONPATH=tests/chips bench_grid.py PATH_TO_MIXBOUND
"""

import itertools
import statistics
import sys
from dataclasses import dataclass

import header
import numpy as np
from cycles import USUAL, Timings, Trace
from firmware import CORTEX_M4F, Call
from map_file import random_float_map
from products import Builds, Case, best, cmsis, ours, size_of

OUTPUTS = [1, 2, 3, 4, 5, 8]
INPUTS = [4, 8, 24, 40, 256]
# The fitter stores a map with fewer as sparse.
FEWEST_DENSE_INPUTS = 8
OTHER_TIMINGS = {
    "a taken branch refills in 1 cycle": Timings(refill=1),
    "a taken branch refills in 3 cycles": Timings(refill=3),
    "neighbouring VLDRs overlap as LDRs do": Timings(pipelined_vldr=True),
}


@dataclass
class Size:
    peers: Builds
    runtime: Trace
    generated: Trace

    def ratio(self, ways: tuple[str, ...], timings: Timings = USUAL) -> float:
        fewest: int = min(getattr(self, way).cycles(timings) for way in ways)
        return best(self.peers, timings)[1].cycles(timings) / fewest


EITHER = ("runtime", "generated")


def generated(mixbound: str, case: Case) -> header.Measured:
    map, readings = case
    expected = map.sums(readings)
    found = header.measure(
        mixbound, map.to_bytes(), len(expected), "multiply", [readings]
    )
    if not found.traces[0].result.numbers.tobytes().startswith(expected.tobytes()):
        sys.exit(f"generated multiply gave {found.traces[0].result}, not {expected}")
    return found


def show(mixbound: str) -> tuple[float, float]:
    """Returns the geometric mean and the least of the ratios, by the faster of the two ways."""
    random = np.random.default_rng(0)
    cases = [random_float_map(random, *it) for it in itertools.product(OUTPUTS, INPUTS)]
    for map, readings in cases:
        map.is_sparse = len(readings) < FEWEST_DENSE_INPUTS
    print("\nCortex-M4F, dense f32, modelled cycles of the bare product")
    headings = ("size", "CMSIS-DSP", "runtime", "generated", "its flash", "ratio")
    print("".join(f"{heading:>11}" for heading in headings) + "  CMSIS-DSP's fastest")
    sizes = []
    for case, peers in zip(cases, cmsis(CORTEX_M4F, "f32", cases), strict=True):
        in_c, (name, peer) = generated(mixbound, case), best(peers)
        size = Size(peers, ours(CORTEX_M4F, Call.MULTIPLY, case), in_c.traces[0])
        cells = [size_of(case), peer.cycles(), size.runtime.cycles(), in_c.cycles()]
        cells += [in_c.flash, f"{size.ratio(EITHER):.2f}"]
        print("".join(f"{cell:>11}" for cell in cells) + f"  {name}", flush=True)
        sizes.append(size)

    def summary(title: str, ratios: list[float]) -> tuple[float, float]:
        mean, least = statistics.geometric_mean(ratios), min(ratios)
        print(f"  {title}: mean {mean:.2f}, least {least:.2f}")
        return mean, least

    for way in EITHER:
        summary(f"{way} alone", [size.ratio((way,)) for size in sizes])
    for name, timings in OTHER_TIMINGS.items():
        summary(f"if {name}", [size.ratio(EITHER, timings) for size in sizes])
    return summary("the faster of the two", [size.ratio(EITHER) for size in sizes])


def conclude(mean: float, least: float) -> None:
    print(f"mean cycle ratio: {mean:.2f}\nleast cycle ratio: {least:.2f}")


if __name__ == "__main__":
    conclude(*show(*sys.argv[1:]))
