"""Fetches CMSIS-DSP's source, and builds its matrix times vector in several ways."""

import functools
import hashlib
import sys
import tarfile
from pathlib import Path

from firmware import BUILD, PEER_ADDRESS, Chip, output_of

HERE = Path(__file__).resolve().parent
VERSION = "1.10.3"
SHA256 = "307d32298faa7c58db912851027fce35f886fec7eb1a27c4b309ce1a97f47519"

LEVELS = ["-O2", "-O3", "-O3 -funroll-loops"]
# Arm recommends -Ofast, which fuses. On a Cortex-M4 a separate multiply and add are faster.
FLOAT_BUILDS = [
    f"{level} -ffp-contract={fused}" for level in LEVELS for fused in ("fast", "off")
] + ["-Ofast"]


@functools.cache
def source() -> Path:
    """The source distribution of the Python package holds the library's C source."""
    archive = BUILD / f"cmsisdsp-{VERSION}.tar.gz"
    if not archive.exists():
        BUILD.mkdir(parents=True, exist_ok=True)
        pip = [
            sys.executable,
            "-m",
            "pip",
            "download",
            "--quiet",
            "--disable-pip-version-check",
        ]
        output_of(
            *pip,
            "--no-deps",
            "--no-binary",
            "cmsisdsp",
            f"cmsisdsp=={VERSION}",
            "-d",
            BUILD,
        )
    if hashlib.sha256(archive.read_bytes()).hexdigest() != SHA256:
        sys.exit(
            f"{archive} is not the release that this benchmark knows: delete it and try again"
        )
    folder = BUILD / f"cmsisdsp-{VERSION}"
    if not folder.exists():
        with tarfile.open(archive) as files:
            files.extractall(BUILD)
    return folder


@functools.cache
def build(chip: Chip, number_type: str, flags: str) -> tuple[Path, int]:
    """Returns a binary to load beside the runner, and the address to call."""
    binary = (
        BUILD
        / f"cmsis-{chip.machine}-{number_type}{flags.replace(' ', '').replace('=', '-')}.elf"
    )
    includes = [
        f"-I{folder}"
        for folder in (
            HERE / "cmsis",
            source() / "Include",
            source() / "PrivateInclude",
        )
    ]
    output_of(
        "arm-none-eabi-gcc",
        *f"-mthumb {chip.c_flags} {flags} -DARM_MATH_LOOPUNROLL -DTYPE={number_type}".split(),
        *f"-nostartfiles -Wl,-n,-Ttext={PEER_ADDRESS:#x},--entry=measured_product".split(),
        *includes,
        HERE / "cmsis" / "product.c",
        source() / "Source" / "MatrixFunctions" / f"arm_mat_vec_mult_{number_type}.c",
        "-o",
        binary,
    )
    entry = binary.read_bytes()[24:28]
    return binary, int.from_bytes(entry, "little")
