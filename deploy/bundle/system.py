"""What the tarball and the image take from the system that builds them."""

import os
import re
import shutil
import subprocess
import sys
import tarfile
from collections.abc import Iterable
from pathlib import Path

# Of every file in an archive, so that one commit packs to the same bytes.
TIME = int(os.environ.get("SOURCE_DATE_EPOCH", "0"))


def run(*command: str | Path) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def copy(source: Path, target: Path) -> Path:
    """Copies a file's content, following links. A program or library stays executable."""
    target.parent.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(source, target)
    target.chmod(0o755 if source.stat().st_mode & 0o100 else 0o644)
    return target


def loaded_by(programs: Iterable[Path]) -> dict[str, Path]:
    """The shared libraries that the programs load, directly or not, by the names they ask for."""
    libraries = {}
    for program in programs:
        listing = run("ldd", program)
        if absent := re.findall(r"(\S+) => not found", listing):
            sys.exit(f"{program} needs {', '.join(absent)}, which this system lacks")
        for path in re.findall(r"(/.*) \(0x", listing):
            libraries[Path(path).name] = Path(path)
    return libraries


def package_of(file: Path) -> str:
    # dpkg knows a file under /lib or under /usr/lib, although they are one folder.
    real = str(file.resolve())
    for spelling in (real, real.removeprefix("/usr")):
        found = subprocess.run(["dpkg-query", "-S", spelling], capture_output=True, text=True)
        for line in found.stdout.splitlines():
            if not line.startswith("diversion "):
                return line.split(":")[0]
    sys.exit(f"{file} is from no package, so its licence is not known")


def add_licences(packages: Iterable[str], folder: Path) -> None:
    """Copies each package's terms, and notes the source that it was built from."""
    # The terms refer to these for the full texts.
    for text in Path("/usr/share/common-licenses").iterdir():
        copy(text, folder / "common-licenses" / text.name)
    with (folder / "SOURCES").open("a") as sources:
        for package in sorted(set(packages)):
            copy(Path("/usr/share/doc", package, "copyright"), folder / package / "copyright")
            form = "${Package}: source package ${source:Package} ${source:Version}\n"
            print(run("dpkg-query", "-W", "-f", form, package).splitlines()[0], file=sources)


def normalized(entry: tarfile.TarInfo) -> tarfile.TarInfo:
    """Drops what depends on who packs, and when."""
    entry.uid = entry.gid = 0
    entry.uname = entry.gname = ""
    entry.mtime = TIME
    entry.mode = 0o755 if entry.mode & 0o100 else 0o644
    return entry
