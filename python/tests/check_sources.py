"""Checks that the source distribution and a git URL hold all that the wheel was built from.

pip resolves each as far as the locked dependencies. To compile them too would take minutes, so
their files are compared with those that the compiler read for the wheel.
"""

import os
import re
import subprocess
import sys
import tarfile
import tempfile
import zipfile
from pathlib import Path

REPOSITORY = Path(__file__).resolve().parents[2]


def run(*words: str | Path, cwd: Path = REPOSITORY) -> str:
    # A git hook would otherwise point git at this repository.
    settings = {it: os.environ[it] for it in os.environ if not it.startswith("GIT_")}
    return subprocess.check_output(words, cwd=cwd, env=settings, text=True)


def sources(target: Path, wheel: Path) -> list[Path]:
    """Relative to the repository."""
    (listing,) = (target / "debug").glob("*_native.d")
    words = re.split(r"(?<!\\) ", listing.read_text().strip())[1:]
    read = [Path(word.replace("\\ ", " ")).resolve() for word in words]
    own = [
        it for it in read if it.is_file() and not it.is_relative_to(target.resolve())
    ]
    with zipfile.ZipFile(wheel) as archive:
        packed = [
            it for it in archive.namelist() if it.endswith((".py", ".pyi", "py.typed"))
        ]
    found = [it.relative_to(REPOSITORY) for it in own] + [
        Path("python", it) for it in packed
    ]
    for name in (
        "fitter/src/lib.rs",
        "firmware-example/src/lib.rs",
        "python/mixbound/py.typed",
    ):
        assert Path(name) in found, name
    return found


def in_distribution(file: Path) -> Path:
    """The firmware's sources are where fitter/build.rs looks in a packaged crate."""
    if file.parts[0] == "firmware-example" or file == Path("Cargo.toml"):
        return Path(
            "fitter/bundled", "-".join(("workspace", *file.parts[:2])), *file.parts[2:]
        )
    if file.parts[0] == "runtime" and file.name == "Cargo.toml":
        return Path("fitter/bundled/workspace-runtime-Cargo.toml")
    return (
        file.relative_to("python") if file.parts[:2] == ("python", "mixbound") else file
    )


def compare(file: Path, copy: Path) -> None:
    assert copy.read_bytes() == (REPOSITORY / file).read_bytes(), copy


def crates(folder: Path) -> set[str]:
    """The names and versions of what the wheel is built from."""
    tree = run(
        "cargo", "tree", "--package=mixbound-python", "--prefix=none", cwd=folder
    )
    return {" ".join(line.split()[:2]) for line in tree.splitlines()}


def resolve(requirement: str | Path, folder: Path) -> None:
    run(sys.executable, "-m", "pip", "install", "--dry-run", "--no-deps", requirement)
    assert crates(folder) == crates(REPOSITORY)


def check_distribution(files: list[Path], scratch: Path) -> None:
    maturin = (sys.executable, "-m", "maturin")
    run(*maturin, "sdist", "--out", scratch, cwd=REPOSITORY / "python")
    (packed,) = scratch.glob("mixbound-*.tar.gz")
    with tarfile.open(packed) as archive:
        archive.extractall(scratch, filter="data")
    folder = scratch / packed.name.removesuffix(".tar.gz")
    for file in files:
        compare(file, folder / in_distribution(file))
    resolve(packed, folder)


def check_git_url(files: list[Path], scratch: Path) -> None:
    """Of the files as they are now, committed or not."""
    published, clone = scratch / "published", scratch / "clone"
    run("git", "init", "--quiet", "--bare", published)
    git = ("git", f"--git-dir={published}", f"--work-tree={REPOSITORY}")
    run(*git, "add", "--all")
    settings = ("user.name=test", "user.email=test@localhost", "commit.gpgSign=false")
    flags = [word for it in settings for word in ("-c", it)]
    run(*git, *flags, "commit", "--quiet", "--message", "Snapshot")
    run("git", "clone", "--quiet", published, clone)
    for file in files:
        compare(file, clone / file)
    resolve(f"git+{published.as_uri()}#subdirectory=python", clone)


def main() -> None:
    files = sources(*map(Path, sys.argv[1:]))
    with tempfile.TemporaryDirectory() as scratch:
        check_distribution(files, Path(scratch))
        check_git_url(files, Path(scratch))
    print(f"Both hold the wheel's {len(files)} source files.")


if __name__ == "__main__":
    main()
