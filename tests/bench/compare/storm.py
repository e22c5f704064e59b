"""The stream in a storm: plain, paced, logged and pooled, and the replay of its log."""

import contextlib
import dataclasses
import os
import subprocess
import time
from collections.abc import Callable, Iterator
from statistics import median

from tests.bench.compare.contenders import BenchEsmd, LoggingEsmd, Nats, PacedEsmd, Redis
from tests.bench.compare.drive import BATCH, STORM, Result, batches
from tests.bench.compare.speed import in_turns
from tests.bench.compare.table import Row, Target, comparison, duration, figure, per_second
from tests.support.servers import Failure, expect, free_port

SECONDS = 4
PATIENCE_SECONDS = 60
# They fit in one file of the log.
REPLAYED_LINES = 2000 * BATCH


def _wait_until(what: str, is_so: Callable[[], bool]) -> float:
    """Gives the seconds that it took."""
    start = time.monotonic()
    while not is_so():
        if time.monotonic() - start > PATIENCE_SECONDS:
            raise Failure(f"waited in vain until {what}")
        time.sleep(0.005)
    return time.monotonic() - start


def _storm(esmd: BenchEsmd, is_done: Callable[[Result], bool] | None = None) -> Result:
    """What esmd puts off until after the storm counts as a part of it."""
    result = batches(esmd, STORM, seconds=SECONDS, attaching=isinstance(esmd, PacedEsmd))
    late = _wait_until("the backlog is gone", lambda: is_done(result)) if is_done else 0
    esmd.check_records(result.rejects)
    return dataclasses.replace(result, seconds=result.seconds + late)


def _plain() -> Result:
    with BenchEsmd() as esmd:
        return _storm(esmd)


def _paced() -> Result:
    with PacedEsmd() as esmd:
        return _storm(esmd)


def _is_logged(esmd: BenchEsmd, result: Result) -> bool:
    metrics = esmd.metrics()
    expect("dropped entries", metrics.total("esmd_decision_log_dropped_total"), 0)
    return metrics.total("esmd_decision_log_written_total") == result.answers


def _logged() -> Result:
    with LoggingEsmd() as esmd:
        return _storm(esmd, lambda result: _is_logged(esmd, result))


def _pooled() -> Result:
    """Peers would be on other machines, so there are none. Three NATS servers share this one."""
    cluster_ports = [free_port() for _ in range(3)]
    with contextlib.ExitStack() as stack:
        servers = [stack.enter_context(Nats(cluster_ports, index)) for index in range(3)]
        urls = ",".join(f"nats://{server.address}" for server in servers)
        esmd = stack.enter_context(BenchEsmd("1h", f"--pool={urls}", "--node=a"))
        _wait_until("it has joined", lambda: esmd.metrics().total("esmd_pool_connected") == 1)
        return _storm(esmd, lambda _: esmd.metrics().total("esmd_pool_backlog_changes") == 0)


def _redis() -> Result:
    with Redis() as redis:
        result = batches(redis, STORM, seconds=SECONDS)
        redis.check_records(result.rejects)
        return result


def measure_stream() -> Iterator[Row]:
    plain, redis, paced, logged, pooled = in_turns(3, _plain, _redis, _paced, _logged, _pooled)
    what = "`DecideStream`, batches of 64 new back-offs"
    yield comparison(what, per_second, plain.rate, ("Redis", redis.rate), Target(at_least=3.5))
    yield comparison("CPU for each back-off", duration, plain.cpu_each, ("Redis", redis.cpu_each))
    for what, own, beside, least in (
        ("A paced attach storm", paced, ("Redis", redis.rate), 2.5),
        ("That storm with every decision logged", logged, ("no log", paced.rate), 0.5),
        ("New back-offs on a node of a pool", pooled, ("alone", plain.rate), 0.8),
    ):
        yield comparison(what, per_second, own.rate, beside, Target(at_least=least))


def _replay_rate(esmctl: str, esmd: BenchEsmd) -> float:
    command = [esmctl, "replay", "--policy", esmd.directory / "policy.yaml"]
    start = time.monotonic()
    done = subprocess.run(
        [*map(str, command), f"{esmd.directory}/decisions.jsonl"],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
    )
    expect(f"the exit status of {esmctl} ({done.stderr!r})", done.returncode, 0)
    return REPLAYED_LINES / (time.monotonic() - start)


def measure_replay() -> Iterator[Row]:
    """Beside the esmctl of release 0.1.0, if ESMD_FIRST_ESMCTL names it."""
    programs = ["bazel-bin/cli/esmctl", *filter(None, [os.environ.get("ESMD_FIRST_ESMCTL")])]
    with LoggingEsmd() as esmd:
        result = batches(esmd, STORM, messages=REPLAYED_LINES // BATCH, seconds=3600)
        _wait_until("the log is written", lambda: _is_logged(esmd, result))
        rounds = [[_replay_rate(program, esmd) for program in programs] for _ in range(3)]
    own, *first = map(median, zip(*rounds, strict=True))
    what = "Lines of a decision log through `esmctl replay`"
    if first:
        yield comparison(what, per_second, own, ("0.1.0", first[0]), Target(at_least=5))
    else:
        yield figure(what, per_second, own)
