"""Runs the load client, and checks the verdicts that it counted."""

import json
import math
from dataclasses import dataclass

from tests.bench.compare.contenders import CAPACITY, NullServer, Opa, PacedEsmd, Redis, cpu_seconds
from tests.support.servers import Server, expect, run

BATCH = 64
# One request in this many is refused, and stored.
MIX = 10
STORM = 1


@dataclass(frozen=True)
class Result:
    seconds: float
    server_cpu_seconds: float
    accepts: int
    rejects: int
    blanks: int = 0
    p50: float = math.nan
    p99: float = math.nan
    longest: float = math.nan

    @property
    def answers(self) -> int:
        return self.accepts + self.rejects + self.blanks

    @property
    def rate(self) -> float:
        return self.answers / self.seconds

    @property
    def cpu_each(self) -> float:
        return self.server_cpu_seconds / self.answers


def _measure(server: Server, traffic: int, *command: str) -> Result:
    before = cpu_seconds(server)
    output = run(*command)
    result = Result(**json.loads(output), server_cpu_seconds=cpu_seconds(server) - before)
    if isinstance(server, NullServer):
        expect("empty answers", result.blanks, result.answers)
    elif isinstance(server, PacedEsmd):
        # A capacity admits one second's worth at once.
        expect(
            "accepts within the capacity", result.accepts <= CAPACITY * (result.seconds + 1), True
        )
        expect("rejects", result.rejects, result.answers - result.accepts)
    else:
        rejects = len(range(0, result.answers, traffic))
        expect("rejects", result.rejects, rejects)
        expect("accepts", result.accepts, result.answers - rejects)
    return result


def _drive(server: Server, protocol: str, traffic: int, **flags: float | str) -> Result:
    command = ["bazel-bin/tests/bench/drive/drive", protocol, str(server.port)]
    for name, value in {"meter_every": traffic, **flags}.items():
        command.append(f"--{name.replace('_', '-')}={value}")
    return _measure(server, traffic, *command)


def through_library(server: Server, seconds: float) -> Result:
    """The mix, with no latencies."""
    program = "bazel-bin/tests/bench/drive_library"
    return _measure(server, MIX, program, str(server.port), str(seconds))


def calls(server: Server, **flags: float) -> Result:
    """The mix, one request at a time: 128 at once, unless a `rate` is given."""
    if isinstance(server, Opa):
        return _drive(server, "opa", MIX, connections=128, **flags)
    pace = {} if "rate" in flags else {"depth": 32}
    return _drive(server, "decide", MIX, connections=4, **pace, **flags)


def batches(server: Server, traffic: int, **flags: float) -> Result:
    """One batch at a time on each of eight connections, unless a `rate` of batches is given."""
    if isinstance(server, Redis):
        script = server.load_script()
        return _drive(
            server, "redis", traffic, connections=8, batch=BATCH, script_hash=script, **flags
        )
    return _drive(server, "stream", traffic, connections=8, batch=BATCH, **flags)


def add_back_offs(server: Server, first: int, count: int) -> Result:
    """At full speed. `count` is a multiple of BATCH."""
    result = batches(server, STORM, first_device=first, messages=count // BATCH, seconds=3600)
    expect("answers", result.answers, count)
    return result
