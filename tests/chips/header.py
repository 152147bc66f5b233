"""Builds one call of a generated header for the Cortex-M4F, and measures it under QEMU."""

import tempfile
from dataclasses import dataclass
from pathlib import Path

import cycles
import firmware
from cycles import Trace
from firmware import CORTEX_M4F, HERE, PEER_ADDRESS, Job, output_of
from map_file import Numbers


@dataclass
class Measured:
    """`flash` has the code, the map and the few bytes that make the call."""

    flash: int
    ram: int
    traces: list[Trace]

    def cycles(self) -> int:
        return max(trace.cycles() for trace in self.traces)

    def stack(self) -> int:
        return max(trace.stack() for trace in self.traces)


def measure(
    mixbound: str,
    map: bytes,
    outputs: int,
    call: str,
    trials: list[Numbers],
    level: str = "-O2",
) -> Measured:
    """Makes the call on each set of readings. None of them may fail it or raise the alarm."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        file, binary = folder / "map.mxb", folder / "call.elf"
        file.write_bytes(map)
        export = ["export", "--to", "c99", "--name", "measured"]
        output_of(mixbound, *export, file, "-o", folder / "measured.h")
        output_of(
            "arm-none-eabi-gcc",
            *f"-mthumb {CORTEX_M4F.c_flags} {level} -Wall -Wextra -Werror".split(),
            *["-ffunction-sections", "-fdata-sections", "-nostartfiles"],
            f"-Wl,-n,--gc-sections,-Ttext={PEER_ADDRESS:#x},--entry=run_{call}",
            f"-I{folder}",
            HERE / "c" / "header_calls.c",
            "-o",
            binary,
        )
        jobs = [Job(firmware.entry(binary), b"", it, outputs) for it in trials]
        runner = firmware.build(CORTEX_M4F) / "runner"
        traces = cycles.trace(CORTEX_M4F, runner, jobs, binary)
        return Measured(*firmware.section_sizes(binary), traces)
