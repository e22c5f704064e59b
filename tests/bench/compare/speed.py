"""Calls, streams and single decisions, beside the alternatives."""

import functools
import json
import shutil
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from statistics import median

from tests.bench.compare.agreement import check_agreement
from tests.bench.compare.contenders import BenchEsmd, NullServer, Opa
from tests.bench.compare.drive import MIX, Result, batches, calls, through_library
from tests.bench.compare.table import Row, Target, comparison, duration, figure, per_second
from tests.support.servers import expect, run

NULL = "do-nothing"


@dataclass(frozen=True)
class Medians:
    rate: float
    cpu_each: float
    p50: float
    p99: float


def in_turns(rounds: int, *measures: Callable[[], Result]) -> list[Medians]:
    """Taking turns gives each its share of the machine's slow spells."""
    results = [[measure() for measure in measures] for _ in range(rounds)]
    return [
        Medians(*map(median, zip(*((r.rate, r.cpu_each, r.p50, r.p99) for r in own), strict=True)))
        for own in zip(*results, strict=True)
    ]


def _on_new_esmd(load: Callable[[BenchEsmd], Result]) -> Result:
    with BenchEsmd() as esmd:
        result = load(esmd)
        esmd.check_records(result.rejects)
        return result


def _esmd_calls(**flags: float) -> Result:
    return _on_new_esmd(lambda esmd: calls(esmd, seconds=2, **flags))


def _null_calls(**flags: float) -> Result:
    with NullServer() as server:
        return calls(server, seconds=2, **flags)


def _esmd_batches(traffic: int) -> Result:
    return _on_new_esmd(lambda esmd: batches(esmd, traffic, seconds=4))


@functools.cache
def _peak_calls() -> list[Medians]:
    return in_turns(7, _esmd_calls, _null_calls)


def measure_calls() -> Iterator[Row]:
    esmd, null = _peak_calls()
    what = "`Decide`, nine accepts to one stored reject"
    yield comparison(what, per_second, esmd.rate, (NULL, null.rate), Target(at_least=0.95))
    yield comparison("CPU for each call", duration, esmd.cpu_each, (NULL, null.cpu_each))

    rate = round(esmd.rate / 2)
    esmd, null = in_turns(7, lambda: _esmd_calls(rate=rate), lambda: _null_calls(rate=rate))
    what = f"Median latency at {per_second(rate)}"
    yield comparison(what, duration, esmd.p50, (NULL, null.p50), Target(at_most=1.3))
    yield comparison("p99 at that rate", duration, esmd.p99, (NULL, null.p99), Target(at_most=2))


def measure_library() -> Iterator[Row]:
    library, unary = in_turns(
        3, lambda: _on_new_esmd(lambda esmd: through_library(esmd, 2)), _esmd_calls
    )
    what = "One thread through the C library"
    yield comparison(what, per_second, library.rate, ("`Decide`", unary.rate), Target(at_least=3))


def measure_opa() -> Iterator[Row]:
    if shutil.which("opa") is None:
        yield Row("Decisions per CPU second", "", "OPA is not installed")
        return
    with Opa() as server:
        with BenchEsmd() as esmd:
            yield Row("Varied requests that OPA answers alike", f"{check_agreement(esmd, server)}")
        unary, stream, opa = in_turns(
            3, _esmd_calls, lambda: _esmd_batches(MIX), lambda: calls(server, seconds=3)
        )
    for name, own, least in (("Decide", unary, 4), ("DecideStream", stream, 40)):
        yield comparison(
            f"Decisions per CPU second, `{name}`",
            per_second,
            1 / own.cpu_each,
            ("OPA", 1 / opa.cpu_each),
            Target(at_least=least),
        )
    yield figure("`DecideStream`, nine accepts to one stored reject", per_second, stream.rate)


def _microbenchmarks() -> dict[str, float]:
    """The median CPU seconds of each."""
    output = run(
        *("bazel-bin/tests/bench/micro", "--benchmark_filter=Decide", "--benchmark_format=json"),
        *("--benchmark_repetitions=9", "--benchmark_enable_random_interleaving"),
        "--benchmark_min_time=0.2",
    )
    runs = json.loads(output)["benchmarks"]
    expect("errors", {each["error_message"] for each in runs if "error_message" in each}, set())
    medians = (each for each in runs if each.get("aggregate_name") == "median")
    return {each["run_name"]: each["cpu_time"] * 1e-9 for each in medians}


def measure_decision() -> Iterator[Row]:
    times = _microbenchmarks()
    _, null = _peak_calls()
    call = ("a do-nothing call", null.cpu_each)
    for what, name in (
        ("Decode NAS, decide and encode NAS", "Decide/FewRules"),
        ("The same with Protobuf in and out", "DecodeDecideEncode"),
    ):
        yield comparison(what, duration, times[name], call, Target(at_most=1 / 30))
    yield comparison(
        "A decision with 10,000 rules and a million IMSIs",
        duration,
        times["Decide/ManyRules"],
        ("10 rules", times["Decide/FewRules"]),
        Target(at_most=2),
    )
