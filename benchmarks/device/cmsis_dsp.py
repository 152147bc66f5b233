"""Fetches CMSIS-DSP's source, and builds each of its matrix products in several ways."""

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


def routines(number_type: str) -> dict[str, str]:
    """Each with its source's folder. In fixed point, the others give sums of another format."""
    others = {"dot_prod": "BasicMathFunctions", "mat_mult": "MatrixFunctions"}
    return {"mat_vec_mult": "MatrixFunctions"} | (
        others if number_type == "f32" else {}
    )


def build(chip: Chip, number_type: str, flags: str, sizes: list[str]) -> Path:
    """A binary to load beside the runner. Sizes are like `3x24`."""
    name = "-".join([chip.machine, number_type, flags, *sizes])
    binary = BUILD / f"cmsis-{hashlib.sha256(name.encode()).hexdigest()[:12]}.elf"
    folders = (HERE / "cmsis", source() / "Include", source() / "PrivateInclude")
    output_of(
        "arm-none-eabi-gcc",
        *f"-mthumb {chip.c_flags} {flags} -DARM_MATH_LOOPUNROLL -DTYPE={number_type}".split(),
        *(["-DIS_FLOAT"] if number_type == "f32" else []),
        "-DSIZES=" + "".join(f"SIZE({size.replace('x', ',')})" for size in sizes),
        *f"-nostartfiles -Wl,-n,-Ttext={PEER_ADDRESS:#x},--entry=0".split(),
        *(f"-I{folder}" for folder in folders),
        HERE / "cmsis" / "product.c",
        *(
            source() / "Source" / folder / f"arm_{routine}_{number_type}.c"
            for routine, folder in routines(number_type).items()
        ),
        "-o",
        binary,
    )
    return binary


def entries(binary: Path) -> dict[str, int]:
    """The address to call each function at, whose lowest bit says that it is Thumb code."""
    symbols = map(str.split, output_of("arm-none-eabi-nm", binary).splitlines())
    return {it[2]: int(it[0], 16) | 1 for it in symbols if it[1] == "T"}
