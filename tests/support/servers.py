"""Servers on loopback for ./dev bench and ./dev load, which run in the project's root."""

import http.client
import re
import signal
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Self

# Not the system's temporary directory, which may be in memory.
OUT = Path("out")
START_SECONDS = 300


class Failure(Exception):
    """Something was not as it had to be, so the run's figures mean nothing."""


def run_command(name: str, main: Callable[[], None]) -> None:
    """However the command is ended, its servers are stopped."""
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, lambda number, _: sys.exit(128 + number))
    try:
        main()
    except Failure as failure:
        sys.exit(f"{name}: {failure}")


def expect(what: str, found: object, wanted: object) -> None:
    if found != wanted:
        raise Failure(f"{what}: expected {wanted}, found {found}")


def run(*command: str | Path, text: str = "") -> str:
    """Gives the program's output."""
    result = subprocess.run(command, input=text, capture_output=True, text=True)
    if result.returncode != 0:
        raise Failure(f"{command[0]} failed: {(result.stderr or result.stdout).strip()}")
    return result.stdout


def fetch(url: str, body: bytes | None = None) -> str:
    without_proxy = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    try:
        with without_proxy.open(url, body, timeout=30) as response:
            return str(response.read().decode())
    except OSError as error:
        raise Failure(f"cannot read {url}: {error}") from error
    except http.client.HTTPException as error:
        raise Failure(f"cannot read {url}: it does not speak HTTP/1") from error


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return int(listener.getsockname()[1])


@dataclass(frozen=True)
class Sample:
    name: str
    labels: dict[str, str]
    value: float


class Metrics:
    """What esmd's metrics page said at one moment."""

    def __init__(self, address: str) -> None:
        page = fetch(f"http://{address}/metrics")
        self.samples = [
            Sample(name, dict(re.findall(r'(\w+)="([^"]*)"', labels)), float(value))
            for name, labels, value in re.findall(r"^(\w+)(\{.*\})? (\S+)$", page, re.MULTILINE)
        ]

    def total(self, name: str, **labels: str) -> int:
        """The sum of the series that have these labels."""
        chosen = (s for s in self.samples if s.name == name and labels.items() <= s.labels.items())
        return round(sum(sample.value for sample in chosen))


class Server:
    """Serves inside a `with`, on a free port and in a directory that goes when it does."""

    # What its log says once it serves.
    ready = "serving on"

    def __init__(self) -> None:
        self.port = free_port()
        self.address = f"127.0.0.1:{self.port}"

    def command(self) -> list[str]:
        raise NotImplementedError

    def __enter__(self) -> Self:
        OUT.mkdir(exist_ok=True)
        self._directory = tempfile.TemporaryDirectory(prefix="server-", dir=OUT)
        self.directory = Path(self._directory.name).resolve()
        self.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.kill()
        self._directory.cleanup()

    def start(self) -> None:
        log = self.directory / "log"
        with log.open("w") as file:
            self.process = subprocess.Popen(self.command(), stdout=file, stderr=file)
        deadline = time.monotonic() + START_SECONDS
        try:
            while not self.serves(log.read_text()):
                if self.process.poll() is not None or time.monotonic() > deadline:
                    raise Failure(f"{self.command()[0]} did not start: {log.read_text().strip()}")
                time.sleep(0.01)
        except BaseException:
            self.kill()
            raise

    def serves(self, log: str) -> bool:
        return self.ready in log

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()


class Esmd(Server):
    """With its default flags, and metrics."""

    def __init__(self, policy: str, *flags: str) -> None:
        super().__init__()
        self.policy = policy
        self.flags = flags
        self.metrics_address = f"127.0.0.1:{free_port()}"

    def command(self) -> list[str]:
        policy = self.directory / "policy.yaml"
        policy.write_text(self.policy)
        return [
            "bazel-bin/server/esmd",
            f"--policy={policy}",
            f"--data-dir={self.directory}/state",
            f"--listen={self.address}",
            f"--metrics-listen={self.metrics_address}",
            *self.flags,
        ]

    def metrics(self) -> Metrics:
        return Metrics(self.metrics_address)
