"""Packs what Bazel has built, with its libraries, so that it runs from any folder."""

import argparse
import gzip
import platform
import re
import tarfile
import tempfile
from collections.abc import Iterable
from pathlib import Path

from deploy.bundle import system

BUILT = {
    "bin/esmd": Path("bazel-bin/server/esmd"),
    "bin/esmctl": Path("bazel-bin/cli/esmctl"),
    "lib/libesmclient.so.0": Path("bazel-bin/client/libesmclient.so.0"),
}
# A process can have only one C library, and that is the host's.
GLIBC_PACKAGE = "libc6"
# The host's own C++ runtime fits its C library, and the other libraries of an MME. Ours is a spare.
RUNTIME = {"libstdc++.so.6", "libgcc_s.so.1"}
# These are headers alone, so no shared library gives them away.
COMPILED_IN = ["libcli11-dev", "nlohmann-json3-dev"]

README = """\
esmd {version} for Linux on {machine}, with libraries from {origin}.

It needs glibc {glibc_alone} or later. If the host has a libstdc++ with GLIBCXX_{glibcxx}, then
glibc {glibc} is enough. A policy that names a time zone needs the host's tzdata.

    bin/esmd --policy=share/esmd/policies/default.yaml --data-dir=state
    bin/esmctl decide --imsi=001010000000001 --apn=internet

The manual starts at share/esmd/docs/install.md. The terms of esmd and of each library are in
share/esmd/licenses, where SOURCES names the source package that each was built from.
"""


def newest_needed(family: str, files: Iterable[Path]) -> str:
    """The highest version of glibc's or libstdc++'s symbols that any of the files asks for."""
    headers = system.run("objdump", "--private-headers", *files)
    versions: list[str] = re.findall(rf"0x\w+ 0x\w+ \d+ {family}_([\d.]+)", headers)
    return max(versions, key=lambda version: [int(part) for part in version.split(".")])


def add_code(top: Path) -> list[str]:
    """Returns the packages that it took libraries from."""
    libraries = system.loaded_by(BUILT.values())
    host_folders = [str(libraries["libc.so.6"].parent), "/usr/lib64"]

    def add(source: Path, target: str, private: str) -> None:
        folders = [f"$ORIGIN/{private}", *host_folders, f"$ORIGIN/{private}/runtime"]
        system.run("strip", "--strip-unneeded", system.copy(source, top / target))
        system.run("patchelf", "--set-rpath", ":".join(folders), top / target)

    for target, source in BUILT.items():
        add(source, target, "../lib/esmd")
    (top / "lib/libesmclient.so").symlink_to("libesmclient.so.0")

    packages = []
    for name, source in libraries.items():
        if (package := system.package_of(source)) == GLIBC_PACKAGE:
            continue
        packages.append(package)
        if name in RUNTIME:
            add(source, f"lib/esmd/runtime/{name}", "..")
        else:
            add(source, f"lib/esmd/{name}", ".")
    return packages


def add_data(top: Path, version: str) -> None:
    share = top / "share/esmd"
    for folder in (
        "client/examples",
        "client/open5gs",
        "deploy/monitoring",
        "deploy/policies",
        "docs",
    ):
        for file in Path(folder).rglob("*"):
            if file.is_file() and file.name != "BUILD":
                system.copy(file, share / file.relative_to(Path(folder).parent))
    system.copy(Path("LICENSE"), share / "licenses/esmd/LICENSE")
    system.copy(Path("client/esmclient.h"), top / "include/esmclient.h")
    for name in ("admin", "decision", "decision_log"):
        system.copy(Path(f"proto/esm/v1/{name}.proto"), top / f"include/esm/v1/{name}.proto")

    module = system.copy(Path("client/esmclient.pc.in"), top / "lib/pkgconfig/esmclient.pc")
    module.write_text(
        module.read_text()
        .replace("prefix=/usr", "prefix=${pcfiledir}/../..")
        .replace("/@MULTIARCH@", "")
        .replace("@VERSION@", version)
        .replace("-L${libdir}", "-L${libdir} -Wl,-rpath,${libdir}")
    )


def add_readme(top: Path, version: str) -> None:
    code = [*top.glob("bin/*"), *top.glob("lib/**/*.so.*")]
    ours = [file for file in code if file.name not in RUNTIME]
    text = README.format(
        version=version,
        machine=platform.machine(),
        origin=platform.freedesktop_os_release()["PRETTY_NAME"],
        glibc_alone=newest_needed("GLIBC", code),
        glibc=newest_needed("GLIBC", ours),
        glibcxx=newest_needed("GLIBCXX", ours),
    )
    (top / "README").write_text(text)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("version")
    parser.add_argument("output", type=Path, help="NAME.tar.gz, which unpacks to NAME")
    arguments = parser.parse_args()

    with tempfile.TemporaryDirectory() as scratch:
        top = Path(scratch)
        packages = add_code(top)
        add_data(top, arguments.version)
        system.add_licences(packages + COMPILED_IN, top / "share/esmd/licenses")
        add_readme(top, arguments.version)
        with (
            gzip.GzipFile(arguments.output, "wb", compresslevel=6, mtime=0) as packed,
            tarfile.open(fileobj=packed, mode="w") as archive,
        ):
            name = arguments.output.name.removesuffix(".tar.gz")
            archive.add(top, name, filter=system.normalized)


if __name__ == "__main__":
    main()
