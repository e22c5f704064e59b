"""esmd and what it is measured beside."""

import contextlib
import json
import os
import re
import socket
from pathlib import Path
from typing import Any

from tests.support.servers import Esmd, Failure, Server, expect, fetch, run

HERE = Path("tests/bench")
CORES = len(os.sched_getaffinity(0))
# As esmd does by default.
THREADS = max(min(CORES, 2), min(16, CORES // 2))
# Of the paced APN, in attaches a second.
CAPACITY = 1000


class BenchEsmd(Esmd):
    def __init__(self, timer: str = "1h", *flags: str) -> None:
        """`timer` is the back-off that the meters get."""
        policy = (HERE / "policy.yaml").read_text().replace("back_off: 1h", f"back_off: {timer}")
        super().__init__(policy, f"--threads={THREADS}", *flags)

    def records(self) -> int:
        return self.metrics().total("esmd_records")

    def check_durable(self) -> None:
        """A server that has given up on its disk is fast for the wrong reason."""
        if "degraded" in (log := (self.directory / "log").read_text()):
            raise Failure(f"esmd answered without its disk: {log.strip()}")

    def check_records(self, wanted: int) -> None:
        self.check_durable()
        expect("back-offs in esmd", self.records(), wanted)


class PacedEsmd(BenchEsmd):
    """No rule refuses the meters, but their APN has a capacity."""

    def __init__(self, *flags: str) -> None:
        super().__init__("1h", *flags)
        rules = self.policy.partition("  - name: meter-storm")[0]
        self.policy = rules.replace("meters.iot: {}", f"meters.iot: {{capacity: {CAPACITY}/s}}")


class LoggingEsmd(PacedEsmd):
    def command(self) -> list[str]:
        return [*super().command(), f"--decision-log={self.directory}/decisions.jsonl"]


class Nats(Server):
    """One server of a cluster whose routes listen on `cluster_ports`."""

    ready = "Server is ready"

    def __init__(self, cluster_ports: list[int], index: int) -> None:
        super().__init__()
        self.routes = [f"nats://127.0.0.1:{port}" for port in cluster_ports]
        self.index = index

    def command(self) -> list[str]:
        return [
            *("nats-server", "--addr=127.0.0.1", f"--port={self.port}", f"--name=n{self.index}"),
            *("--jetstream", f"--store_dir={self.directory}", "--cluster_name=bench"),
            *(f"--cluster={self.routes[self.index]}", f"--routes={','.join(self.routes)}"),
        ]


class NullServer(Server):
    def command(self) -> list[str]:
        return ["bazel-bin/tests/bench/null_server", str(self.port), str(THREADS)]


class Redis(Server):
    """As durable as esmd: it writes before it answers, and syncs every second."""

    ready = "Ready to accept connections"

    def command(self) -> list[str]:
        return [
            *("redis-server", "--bind", "127.0.0.1", "--port", str(self.port)),
            *("--dir", str(self.directory), "--save", ""),
            *("--appendonly", "yes", "--appendfsync", "everysec"),
        ]

    def __exit__(self, *details: object) -> None:
        # Unlike SIGKILL, this also ends a child that is rewriting the file.
        self.process.terminate()
        self.process.wait()
        super().__exit__(*details)

    def ask(self, *words: str) -> str:
        return run("redis-cli", "-p", str(self.port), *words).strip()

    def load_script(self) -> str:
        """Gives its hash."""
        return self.ask("script", "load", (HERE / "back_off.lua").read_text())

    def check_records(self, wanted: int) -> None:
        expect("back-offs in Redis", int(self.ask("dbsize")), wanted)


class Opa(Server):
    def command(self) -> list[str]:
        return [
            *("opa", "run", "--server", f"--addr={self.address}", "--log-level=error"),
            *("--skip-version-check", str(HERE / "policy.rego")),
        ]

    def serves(self, log: str) -> bool:
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0

    def decide(self, request: dict[str, Any]) -> dict[str, Any]:
        body = json.dumps({"input": request}).encode()
        return dict(
            json.loads(fetch(f"http://{self.address}/v1/data/esm/decision", body))["result"]
        )


def cpu_seconds(server: Server) -> float:
    """Of all its threads and finished children, in the kernel too."""
    fields = Path(f"/proc/{server.process.pid}/stat").read_text().rpartition(")")[2].split()
    return sum(map(int, fields[11:15])) / os.sysconf("SC_CLK_TCK")


def resident_bytes(server: Server) -> int:
    status = Path(f"/proc/{server.process.pid}/status").read_text()
    return int(re.findall(r"VmRSS:\s+(\d+) kB", status)[0]) * 1024


def disk_bytes(server: Server) -> int:
    total = 0
    for path in server.directory.rglob("*"):
        # A compaction may have removed it since.
        with contextlib.suppress(FileNotFoundError):
            total += path.stat().st_blocks * 512
    return total
