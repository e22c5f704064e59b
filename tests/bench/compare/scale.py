"""Ten million back-offs, and ten minutes of ever new ones."""

import math
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

from tests.bench.compare.contenders import BenchEsmd, Redis, disk_bytes, resident_bytes
from tests.bench.compare.drive import MIX, STORM, Result, add_back_offs, batches, calls
from tests.bench.compare.speed import in_turns
from tests.bench.compare.table import (
    Row,
    Target,
    comparison,
    duration,
    figure,
    megabytes,
    per_second,
)
from tests.support.servers import expect

FEW = 1_000_000
MANY = 10_000_000
NO_PAUSE = Target(at_most=0.05)
# Batches a second, for the runs that are not at full speed.
STEADY_RATE = 1000
CHURN_SECONDS = 600


def _redis_memory() -> int:
    with Redis() as redis:
        add_back_offs(redis, 0, MANY)
        redis.check_records(MANY)
        return resident_bytes(redis)


def _add_more(esmd: BenchEsmd) -> Result:
    return add_back_offs(esmd, esmd.records(), FEW // 5)


def _throughput(many: BenchEsmd) -> Iterator[Row]:
    with BenchEsmd() as few:
        add_back_offs(few, 0, FEW)
        retries = in_turns(
            5,
            lambda: batches(many, STORM, devices=MANY, seconds=1),
            lambda: batches(few, STORM, devices=FEW, seconds=1),
        )
        many.check_records(MANY)
        few.check_records(FEW)
        additions = in_turns(5, lambda: _add_more(many), lambda: _add_more(few))
    for what, (large, small) in (("retries", retries), ("new back-offs", additions)):
        beside = ("1 million", small.rate)
        yield comparison(
            f"10 million: {what}", per_second, large.rate, beside, Target(at_least=0.8)
        )


def _restart(esmd: BenchEsmd) -> float:
    records = esmd.records()
    esmd.kill()
    start = time.monotonic()
    esmd.start()
    calls(esmd, messages=1)
    seconds = time.monotonic() - start
    esmd.check_records(records)
    return seconds


def _pause_in_expiry(seconds_to_fill: float) -> float:
    # One that the Back-off timer value IE can hold, and that outlasts the filling.
    timer = 30 * math.ceil((1.5 * seconds_to_fill + 10) / 30)
    with BenchEsmd(f"{timer}s") as esmd:
        start = time.monotonic()
        add_back_offs(esmd, 0, MANY)
        filled = time.monotonic()
        esmd.check_records(MANY)
        time.sleep(max(0, start + timer - filled))
        # Until the last has expired, been swept, and left the disk.
        seconds = filled + timer + 15 - time.monotonic()
        result = batches(esmd, MIX, first_device=MANY, rate=STEADY_RATE, seconds=seconds)
        esmd.check_durable()
        expect("expired back-offs still held", max(0, esmd.records() - result.rejects), 0)
        return result.longest


def measure_scale() -> Iterator[Row]:
    redis = ("Redis", _redis_memory())
    with BenchEsmd() as esmd:
        growth = add_back_offs(esmd, 0, MANY)
        esmd.check_records(MANY)
        what = "10 million back-offs: memory"
        yield comparison(what, megabytes, resident_bytes(esmd), redis, Target(at_most=0.45))
        yield from _throughput(esmd)
        what = "10 million: first answer after `kill -9`"
        yield figure(what, duration, _restart(esmd), Target(at_most=20))
    yield figure("10 million: longest wait while they come", duration, growth.longest, NO_PAUSE)
    pause = _pause_in_expiry(growth.seconds)
    yield figure("10 million: longest wait while they expire", duration, pause, NO_PAUSE)


def measure_churn() -> Iterator[Row]:
    memory, disk = [], []
    with BenchEsmd("10s") as esmd, ThreadPoolExecutor() as pool:
        load = pool.submit(batches, esmd, STORM, rate=STEADY_RATE, seconds=CHURN_SECONDS)
        try:
            while not load.done():
                memory.append(resident_bytes(esmd))
                disk.append(disk_bytes(esmd))
                time.sleep(0.25)
            load.result()
            esmd.check_durable()
        finally:
            # After an interrupt, this ends the load.
            esmd.kill()
    yield figure("10 minutes of 10 s timers on new IMSIs", per_second, load.result().rate)
    for name, samples in (("memory", memory), ("disk", disk)):
        fifth = len(samples) // 5
        early = ("minutes 3 to 6", max(samples[fifth : 3 * fifth]))
        late = max(samples[3 * fifth :])
        yield comparison(
            f"Most {name} in minutes 7 to 10", megabytes, late, early, Target(at_most=1.1)
        )
