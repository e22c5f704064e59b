"""What `esmctl why` and `esmctl top` cost, beside an esmd that keeps nothing for them."""

from collections.abc import Iterator
from functools import partial

from tests.bench.compare.contenders import BenchEsmd, resident_bytes
from tests.bench.compare.drive import BATCH, MIX, STORM, Result, batches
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

NEITHER = ("--no-history", "--no-top")
IMSIS = 10_000_000
APNS = 1_000_000


def _stream(traffic: int, *flags: str) -> Result:
    with BenchEsmd("1h", *flags) as esmd:
        result = batches(esmd, traffic, seconds=2)
        esmd.check_records(result.rejects)
        return result


def measure_cost() -> Iterator[Row]:
    for name, traffic in (("all rejects", STORM), ("one reject in ten", MIX)):
        both, neither = in_turns(5, partial(_stream, traffic), partial(_stream, traffic, *NEITHER))
        what = f"The stream with `why` and `top`, {name}"
        beside = ("neither", neither.rate)
        yield comparison(what, per_second, both.rate, beside, Target(at_least=0.9))
        beside = ("neither", neither.cpu_each)
        yield comparison("CPU for each request", duration, both.cpu_each, beside)


def _memory(*flags: str) -> int:
    """The rejects have no timer, so they store no back-off."""
    with BenchEsmd("1h", *flags) as esmd:
        result = batches(esmd, STORM, wrong_apns=APNS, messages=IMSIS // BATCH, seconds=3600)
        expect("rejects", result.rejects, IMSIS)
        esmd.check_records(0)
        return resident_bytes(esmd)


def measure_memory() -> Iterator[Row]:
    neither, history, both = _memory(*NEITHER), _memory("--no-top"), _memory()
    what = "10 million IMSIs and a million APNs: memory for"
    yield figure(f"{what} `why`", megabytes, history - neither, Target(at_most=50e6))
    yield figure(f"{what} `why` and `top`", megabytes, both - neither, Target(at_most=65e6))
