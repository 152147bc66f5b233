"""Builds the firmware in this folder, and runs jobs on it under QEMU."""

import enum
import functools
import os
import shutil
import struct
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from map_file import Numbers

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
BUILD = ROOT / "target" / "chip-tests"
PEER_ADDRESS = 0x10000
JOBS_ADDRESS = 0x18000
# The release before envelopes. Its runner takes the same jobs, but for `Call.STREAM`.
EARLIER_RELEASE = "f67b2d9"
JOB = struct.Struct("<7I")


@dataclass(frozen=True)
class Chip:
    name: str
    target: str
    machine: str
    c_flags: str
    flash_bytes: int


CORTEX_M4F = Chip(
    "Cortex-M4F",
    "thumbv7em-none-eabihf",
    "mps2-an386",
    "-mcpu=cortex-m4 -mfloat-abi=hard -mfpu=fpv4-sp-d16",
    4 << 20,
)
CORTEX_M0 = Chip(
    "Cortex-M0", "thumbv6m-none-eabi", "microbit", "-mcpu=cortex-m0", 256 << 10
)


class Call(enum.IntEnum):
    MULTIPLY = 0
    EVALUATE = 1
    EVALUATE_USED = 2
    ASSESS = 3
    LOAD = 4
    NALGEBRA = 5
    STREAM = 6


@dataclass
class Job:
    """One call. `data` is a map, or with `offsets` a peer's matrix."""

    call: int
    data: bytes
    readings: Numbers
    outputs: int
    offsets: Numbers | None = None
    misalignment: int = 0


@dataclass
class Result:
    """`code` is 0, or 1 with an alarm; an error has its kind there and its input above bit 8."""

    code: int
    numbers: Numbers


def output_of(*command: str | Path) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


@functools.cache
def build(
    chip: Chip, level: str = "3", feature: str = "", derives: bool = True
) -> Path:
    """Builds at that `opt-level`, and returns the folder that holds the binaries."""
    command = ["cargo", "build", "--quiet", "--locked", "--release"]
    command += ["--target", chip.target, "--target-dir", str(ROOT / "target")]
    if feature:
        command += ["--features", feature, "--bin", "runner"]
    if not derives:
        command += ["--no-default-features"]
    settings = {
        "CARGO_PROFILE_RELEASE_OPT_LEVEL": level,
        "RUSTFLAGS": "-Ctarget-cpu=cortex-m4" if feature == "nalgebra" else "",
    }
    subprocess.run(command, check=True, cwd=HERE, env=os.environ | settings)
    # The next build overwrites what cargo made.
    folder = BUILD / f"{chip.machine}-{feature or level}{'' if derives else '-small'}"
    folder.mkdir(parents=True, exist_ok=True)
    sources = (HERE / "src" / "bin").glob("runner.rs" if feature else "*.rs")
    for source in sources:
        shutil.copy(ROOT / "target" / chip.target / "release" / source.stem, folder)
    return folder


@functools.cache
def build_in_c(chip: Chip) -> Path:
    """A runner that makes its calls through the C library."""
    core = "m4f" if chip == CORTEX_M4F else "m0"
    output_of("make", "-C", ROOT / "c", f"CORE={core}", "CARGO_TARGET_DIR=../target")
    BUILD.mkdir(parents=True, exist_ok=True)
    runner = BUILD / f"{chip.machine}-c.elf"
    output_of(
        "arm-none-eabi-gcc",
        *f"-mthumb {chip.c_flags} -std=c11 -Os -Wall -Wextra -Werror".split(),
        *f"-DJOBS_ADDRESS={JOBS_ADDRESS} -nostartfiles -Wl,--gc-sections,--fatal-warnings".split(),
        f"-I{ROOT / 'c' / 'include'}",
        f"-T{HERE / 'c' / 'runner.ld'}",
        HERE / "c" / "runner.c",
        ROOT / "target" / "c" / core / "libmixbound.a",
        "-o",
        runner,
    )
    return runner


@functools.cache
def build_earlier(chip: Chip) -> Path:
    """The runner of `EARLIER_RELEASE`, built from the repository's history."""
    paths = ["Cargo.toml", "runtime", "benchmarks/device"]
    command = ["git", "archive", EARLIER_RELEASE, *paths]
    archive = subprocess.run(command, check=False, cwd=ROOT, capture_output=True)
    if archive.returncode != 0:
        sys.exit(
            f"this checkout lacks commit {EARLIER_RELEASE}: run `git fetch --unshallow`"
        )
    folder = BUILD / EARLIER_RELEASE
    folder.mkdir(parents=True, exist_ok=True)
    subprocess.run(["tar", "x"], check=True, cwd=folder, input=archive.stdout)
    # In a shared folder cargo could take one release's build for the other's.
    command = ["cargo", "build", "--quiet", "--locked", "--release", "--bin", "runner"]
    command += ["--target", chip.target, "--target-dir", str(folder / "target")]
    subprocess.run(command, check=True, cwd=folder / "benchmarks" / "device")
    return folder / "target" / chip.target / "release" / "runner"


def footprint(folder: Path, name: str) -> tuple[int, int]:
    """The bytes of flash and of static RAM that a `footprint_…` binary adds to the start-up code."""
    flash, ram = section_sizes(folder / f"footprint_{name}")
    bare_flash, bare_ram = section_sizes(folder / "footprint_nothing")
    return flash - bare_flash, ram - bare_ram


def section_sizes(binary: Path) -> tuple[int, int]:
    """The bytes of flash, and of static RAM."""
    figures = output_of("arm-none-eabi-size", binary).splitlines()[1].split()
    code, initialised, zeroed = map(int, figures[:3])
    return code + initialised, initialised + zeroed


def entry(binary: Path) -> int:
    """The address at which an ELF file starts."""
    return int.from_bytes(binary.read_bytes()[24:28], "little")


def image(jobs: list[Job]) -> bytes:
    """The jobs as the runner reads them, followed by what they point to."""
    start = JOBS_ADDRESS + 4 + JOB.size * len(jobs)
    heap = bytearray()
    addresses: dict[tuple[bytes, int], int] = {}

    def store(data: bytes, misalignment: int = 0) -> int:
        if (data, misalignment) not in addresses:
            heap.extend(bytes(-(start + len(heap)) % 8 + misalignment))
            addresses[data, misalignment] = start + len(heap)
            heap.extend(data)
        return addresses[data, misalignment]

    table = struct.pack("<I", len(jobs))
    for job in jobs:
        readings, data = (
            store(job.readings.tobytes()),
            store(job.data, job.misalignment),
        )
        extent = len(job.data) if job.offsets is None else store(job.offsets.tobytes())
        is_fixed_point = job.readings.dtype != np.float32
        table += JOB.pack(
            len(job.readings),
            job.outputs,
            readings,
            data,
            extent,
            job.call,
            is_fixed_point,
        )
    return table + heap


def run(
    chip: Chip, runner: Path, jobs: list[Job], options: tuple[str, ...] = ()
) -> list[Result]:
    """Runs the jobs, with further options for QEMU."""
    loaded = image(jobs)
    if JOBS_ADDRESS + len(loaded) > chip.flash_bytes:
        raise ValueError(
            f"{len(loaded)} bytes of jobs do not fit in the flash of {chip.machine}"
        )
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "jobs").write_bytes(loaded)
        command = [
            "qemu-system-arm",
            "-M",
            chip.machine,
            "-display",
            "none",
            "-monitor",
            "none",
        ]
        command += ["-serial", "none", "-semihosting-config", "enable=on,target=native"]
        command += ["-kernel", str(runner), *options]
        command += ["-device", f"loader,file=jobs,addr={JOBS_ADDRESS},force-raw=on"]
        stream = subprocess.run(
            command, check=True, cwd=folder, stdout=subprocess.PIPE, timeout=600
        ).stdout
    results = []
    for job in jobs:
        size = 4 + 16 * job.outputs
        record, stream = stream[:size], stream[size:]
        code = int.from_bytes(record[:4], "little")
        results.append(Result(code, np.frombuffer(record[4:], job.readings.dtype)))
    return results
