"""Loads esmd with ghz, checks its statuses and esmd's decisions, and writes reports to out/load."""

import argparse
import json
import re
import sys
import time
from pathlib import Path

from tests.load.scenarios import SCENARIOS, Scenario
from tests.support.servers import OUT, Esmd, Failure, Metrics, expect, run, run_command

HERE = Path("tests/load")
POLICY = HERE / "policy.yaml"
DECISIONS = "esmd_decisions_total"


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="./dev load",
        usage="%(prog)s [OPTION...] [SCENARIO...] [-- GHZ_FLAG...]",
        description=__doc__,
        epilog="Example: ./dev load mix -- --duration=30s --rps=5000",
    )
    names = ", ".join(SCENARIOS)
    parser.add_argument("scenarios", nargs="*", metavar="SCENARIO", help=f"{names}; all by default")
    parser.add_argument("--short", action="store_true", help="a few seconds in all")
    parser.add_argument(
        "--server",
        metavar="ADDRESS",
        help="load this server instead of a new one; it will store back-offs for PLMN 001-01",
    )
    parser.add_argument(
        "--metrics", metavar="HOST:PORT", help=f"its metrics, if it runs {POLICY} and is idle"
    )
    words = sys.argv[1:]
    end = words.index("--") if "--" in words else len(words)
    arguments = parser.parse_args(words[:end], argparse.Namespace(ghz_flags=words[end + 1 :]))
    for name in set(arguments.scenarios) - set(SCENARIOS):
        parser.error(f"there is no scenario {name!r}: choose from {names}")
    if arguments.metrics and not arguments.server:
        parser.error("--metrics needs --server")
    if arguments.short and any(flag.startswith(("--total", "-n")) for flag in arguments.ghz_flags):
        parser.error("give --short or ghz's --total, not both")
    return arguments


class Report:
    """ghz writes one format a run, so the figures are read from its HTML."""

    def __init__(self, path: Path) -> None:
        html = path.read_text()
        rows = re.findall(r"<td>(\w+)</td>\s*<td>(\d+)</td>", html.partition("<h3>Errors")[0])
        self.statuses = {status: int(count) for status, count in rows}
        self.rate = float(re.findall(r"Requests / sec</th>\s*<td>([\d.]+)", html)[0])
        latencies = html.partition("<h3>Latency distribution")[2].partition("</table>")[0]
        self.latencies = dict(
            zip(
                re.findall(r"<th>(\d+) %", latencies),
                re.findall(r"<td>(.*?)</td>", latencies),
                strict=True,
            )
        )


def check_policy(metrics: Metrics) -> None:
    [file] = json.loads(run("bazel-bin/cli/esmctl", "check", "--json", POLICY))["files"]
    if not metrics.total("esmd_policy_info", role="live", version=file["policy_version"]):
        raise Failure(f"the server does not run {POLICY}: leave out --metrics, or start it so")


def check_decisions(
    scenario: Scenario, calls: int, seconds: float, before: Metrics, after: Metrics
) -> None:
    def made(**labels: str) -> int:
        return after.total(DECISIONS, **labels) - before.total(DECISIONS, **labels)

    requests = calls * scenario.requests_per_call
    expect("decisions", made(), requests)
    cycles, rest = divmod(requests, len(scenario.cycle))
    for labels in scenario.cycle:
        wanted = cycles * scenario.cycle.count(labels) + scenario.cycle[:rest].count(labels)
        expect(f"decisions with {labels}", made(**labels), wanted)
    if scenario.capacity is not None:
        accepts = made(verdict="accept")
        expect("rejects with #26", made(verdict="reject", cause="26"), requests - accepts)
        # The pacer allows a burst at the start, and a quarter more for devices that are due.
        if accepts > 1.25 * scenario.capacity * (seconds + 2):
            raise Failure(f"{accepts} accepts in {seconds:.1f} s are more than the capacity")


def load(name: str, server: str, metrics: str | None, flags: list[str]) -> None:
    path = OUT / "load" / f"{name}.html"
    path.parent.mkdir(parents=True, exist_ok=True)
    before = Metrics(metrics) if metrics else None
    start = time.monotonic()
    run("ghz", f"--config={HERE / name}.json", "--format=html", f"--output={path}", *flags, server)
    seconds = time.monotonic() - start

    report = Report(path)
    # ghz exits 0 whatever the server said.
    if set(report.statuses) != {"OK"}:
        raise Failure(f"{name}: not every call succeeded: {report.statuses}. See {path}")
    calls = report.statuses["OK"]
    if metrics and before:
        check_decisions(SCENARIOS[name], calls, seconds, before, Metrics(metrics))
    print(
        f"{name:<10} {calls:>9,} {report.rate * SCENARIOS[name].requests_per_call:>12,.0f}",
        f"{report.latencies['50']:>10} {report.latencies['99']:>10}  {path}",
        flush=True,
    )


def load_all(arguments: argparse.Namespace, server: str, metrics: str | None) -> None:
    if metrics:
        check_policy(Metrics(metrics))
    print(f"{'Scenario':<10} {'Calls':>9} {'Decisions/s':>12} {'Median':>10} {'p99':>10}  Report")
    for name in arguments.scenarios or SCENARIOS:
        short = [f"--total={SCENARIOS[name].short_total}"] if arguments.short else []
        load(name, server, metrics, [*short, *arguments.ghz_flags])
    checked = "were the intended ones" if metrics else "were not checked: that needs --metrics"
    print(f"Every call succeeded. The decisions {checked}.")


def main() -> None:
    arguments = parse_arguments()
    if arguments.server:
        load_all(arguments, arguments.server, arguments.metrics)
        return
    with Esmd(POLICY.read_text()) as esmd:
        load_all(arguments, esmd.address, esmd.metrics_address)


run_command("load", main)
