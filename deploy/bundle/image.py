"""Makes an OCI archive from the tarball, and from this system's C library and time zones."""

import argparse
import gzip
import hashlib
import io
import json
import shutil
import tarfile
import tempfile
from datetime import UTC, datetime
from pathlib import Path

from deploy.bundle import system

# The number of the specification, which no distribution gives to a user of its own.
USER = 24301
# As the systemd unit has them: the group reaches the socket, and nothing else.
OWN_FOLDERS = {"run/esmd": 0o750, "var/lib/esmd": 0o700, "var/log/esmd": 0o700}
SOCKET = "unix:/run/esmd/esmd.sock"
SECOND = 10**9
MEDIA = "application/vnd.oci.image"

SETTINGS = {
    "User": f"{USER}:{USER}",
    "Env": ["PATH=/usr/bin"],
    # A container's arguments are further flags, so the socket is always there for the health check.
    "Entrypoint": [
        "/usr/bin/esmd",
        "--policy=/etc/esmd/policy.yaml",
        "--data-dir=/var/lib/esmd",
        f"--listen={SOCKET}",
    ],
    "WorkingDir": "/",
    "Volumes": {"/run/esmd": {}, "/var/lib/esmd": {}},
    "StopSignal": "SIGTERM",
    # Docker's extension of the format. esmd reads every stored back-off before it is ready.
    "Healthcheck": {
        "Test": ["CMD", "/usr/bin/esmctl", "status", f"--server={SOCKET}", "--timeout=5s"],
        "Interval": 10 * SECOND,
        "Timeout": 10 * SECOND,
        "StartPeriod": 300 * SECOND,
        "Retries": 3,
    },
}


def fill_root(root: Path, bundle: Path) -> None:
    programs = sorted(bundle.glob("bin/*"))
    for program in programs:
        system.copy(program, root / "usr/bin" / program.name)
    system.copy(bundle / "share/esmd/policies/default.yaml", root / "etc/esmd/policy.yaml")
    shutil.copytree(bundle / "share/esmd/licenses", root / "usr/share/licenses")

    # The libraries go where the loader looks by itself, which it can do without /proc.
    libraries = system.loaded_by(programs)
    folder = libraries["libc.so.6"].resolve().parent
    inside = root / folder.relative_to("/")
    for name, library in libraries.items():
        system.copy(library, inside / name)
    for library in bundle.glob("lib/esmd/runtime/*"):
        system.copy(library, inside / library.name)
    (root / "lib").symlink_to("usr/lib")
    loader = system.run("patchelf", "--print-interpreter", programs[0]).strip()
    system.copy(Path(loader), root / loader.lstrip("/"))
    # iconv loads these for a policy or a list that was saved as UTF-16 or UTF-32.
    for name in ("gconv-modules", "UTF-16.so", "UTF-32.so"):
        system.copy(folder / "gconv" / name, inside / "gconv" / name)

    unused = shutil.ignore_patterns("localtime", "posix", "right")
    shutil.copytree("/usr/share/zoneinfo", root / "usr/share/zoneinfo", True, unused)
    system.add_licences(["libc6", "tzdata"], root / "usr/share/licenses")

    (root / "etc/passwd").write_text(f"root:x:0:0::/:\nesmd:x:{USER}:{USER}::/var/lib/esmd:\n")
    (root / "etc/group").write_text(f"root:x:0:\nesmd:x:{USER}:\n")
    (root / "etc/nsswitch.conf").write_text("hosts: files dns\n")
    for name in (*OWN_FOLDERS, "dev", "proc", "sys", "tmp"):
        (root / name).mkdir(parents=True)


def with_owner(entry: tarfile.TarInfo) -> tarfile.TarInfo:
    system.normalized(entry)
    if entry.name in OWN_FOLDERS:
        entry.uid = entry.gid = USER
        entry.mode = OWN_FOLDERS[entry.name]
    elif entry.name == "tmp":
        entry.mode = 0o1777
    return entry


def make_layer(tarball: Path) -> bytes:
    layer = io.BytesIO()
    with tempfile.TemporaryDirectory() as scratch:
        bundle, root = Path(scratch, "bundle"), Path(scratch, "root")
        bundle.mkdir()
        system.run("tar", "-xf", tarball, "-C", bundle, "--strip-components=1")
        fill_root(root, bundle)
        with tarfile.open(fileobj=layer, mode="w") as archive:
            for entry in sorted(root.iterdir()):
                archive.add(entry, entry.name, filter=with_owner)
    return layer.getvalue()


def digest(content: bytes) -> str:
    return "sha256:" + hashlib.sha256(content).hexdigest()


def blob_path(content: bytes) -> str:
    return "blobs/" + digest(content).replace(":", "/")


def describe(kind: str, content: bytes) -> dict[str, object]:
    return {"mediaType": f"{MEDIA}.{kind}", "digest": digest(content), "size": len(content)}


def encode(document: object) -> bytes:
    return json.dumps(document).encode()


def lay_out(layer: bytes, version: str) -> dict[str, bytes]:
    """The files of an OCI image layout that holds one image of one layer."""
    packed = gzip.compress(layer, compresslevel=6, mtime=0)
    created = datetime.fromtimestamp(system.TIME, UTC).isoformat()
    architecture = system.run("dpkg", "--print-architecture").strip()
    labels = {"title": "esmd", "version": version}
    config = encode(
        {
            "created": created,
            "os": "linux",
            "architecture": {"armhf": "arm", "ppc64el": "ppc64le"}.get(architecture, architecture),
            "config": SETTINGS
            | {"Labels": {f"org.opencontainers.image.{key}": labels[key] for key in labels}},
            "rootfs": {"type": "layers", "diff_ids": [digest(layer)]},
            "history": [{"created": created, "created_by": "./dev package"}],
        }
    )
    manifest = encode(
        {
            "schemaVersion": 2,
            "mediaType": f"{MEDIA}.manifest.v1+json",
            "config": describe("config.v1+json", config),
            "layers": [describe("layer.v1.tar+gzip", packed)],
        }
    )
    name = f"localhost/esmd:{version}"
    names = {"io.containerd.image.name": name, "org.opencontainers.image.ref.name": version}
    image = describe("manifest.v1+json", manifest) | {"annotations": names}
    return {
        "oci-layout": encode({"imageLayoutVersion": "1.0.0"}),
        "index.json": encode({"schemaVersion": 2, "manifests": [image]}),
        # Docker reads this in place of the index, unless it keeps its images in containerd.
        "manifest.json": encode(
            [{"Config": blob_path(config), "RepoTags": [name], "Layers": [blob_path(packed)]}]
        ),
    } | {blob_path(blob): blob for blob in (config, manifest, packed)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("version")
    parser.add_argument("tarball", type=Path)
    parser.add_argument("output", type=Path)
    arguments = parser.parse_args()

    files = lay_out(make_layer(arguments.tarball), arguments.version)
    with tarfile.open(arguments.output, "w") as archive:
        for name, content in files.items():
            entry = system.normalized(tarfile.TarInfo(name))
            entry.size = len(content)
            archive.addfile(entry, io.BytesIO(content))


if __name__ == "__main__":
    main()
