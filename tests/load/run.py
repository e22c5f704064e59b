"""Loads esmd with ghz, checks its statuses and esmd's decisions, and writes reports to out/load."""

import argparse
import json
import os
import sys
import time
from pathlib import Path

from tests.load import ghz
from tests.load.checks import Counted, check_decisions, check_errors, check_statuses
from tests.load.scenarios import SCENARIOS
from tests.support.servers import OUT, Esmd, Failure, Metrics, run, run_command

HERE = Path("tests/load")
POLICY = HERE / "policy.yaml"
ROW = "{:<10} {:>8} {:>8} {:>10} {:>10} {:>12} {:>8} {:>8}  {}"
HEADINGS = "Scenario", "Calls", "Calls/s", "Median", "p99", "Decisions/s", "Accepts", "Rejects"


def host_and_port(address: str) -> str:
    """Also of the URL that esmd logs."""
    return address.removeprefix("http://").removesuffix("/metrics")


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
        "--metrics",
        type=host_and_port,
        metavar="HOST:PORT",
        help=f"its metrics, if it runs {POLICY} and is idle",
    )
    words = sys.argv[1:]
    end = words.index("--") if "--" in words else len(words)
    if {"-h", "--help"} & set(words[end:]):
        os.execvp("ghz", ["ghz", "--help"])
    arguments, unknown = parser.parse_known_intermixed_args(words[:end])
    arguments.ghz = ghz.Flags.read(words[end + 1 :])
    if unknown:
        parser.error(f"there is no option {unknown[0]}; flags for ghz go after --")
    for name in set(arguments.scenarios) - set(SCENARIOS):
        parser.error(f"there is no scenario {name!r}: choose from {names}")
    if arguments.metrics and not arguments.server:
        parser.error("--metrics needs --server")
    if arguments.short and arguments.ghz.total:
        parser.error("give --short or ghz's --total, not both")
    if arguments.ghz.own_report:
        parser.error(f"for another report, run ghz --config={HERE}/SCENARIO.json yourself")
    return arguments


def check_policy(metrics: Metrics) -> None:
    [file] = json.loads(run("bazel-bin/cli/esmctl", "check", "--json", POLICY))["files"]
    if not metrics.total("esmd_policy_info", role="live", version=file["policy_version"]):
        raise Failure(f"the server does not run {POLICY}: leave out --metrics, or start it so")


def print_row(name: str, report: ghz.Report, calls: int, counted: Counted | None, at: Path) -> None:
    decided = ["-"] * 3
    if counted and calls:
        rate = report.rate * counted.decisions() / calls
        verdicts = (counted.decisions(verdict=verdict) for verdict in ("accept", "reject"))
        decided = [f"{figure:,.0f}" for figure in (rate, *verdicts)]
    latencies = (report.latencies.get(percent, "-") for percent in ("50", "99"))
    row = ROW.format(name, f"{report.calls:,}", f"{report.rate:,.0f}", *latencies, *decided, at)
    print(row, flush=True)


def load(name: str, arguments: argparse.Namespace, server: str, metrics: str | None) -> None:
    scenario = SCENARIOS[name]
    flags: ghz.Flags = arguments.ghz
    short = [f"--total={scenario.short_total}"] if arguments.short else []
    path = OUT / "load" / f"{name}.html"
    before = Metrics(metrics) if metrics else None
    start = time.monotonic()
    report = ghz.load(HERE / f"{name}.json", [*short, *flags.words], server, path)
    seconds = time.monotonic() - start
    counted = Counted(before, Metrics(metrics)) if metrics and before else None

    calls = report.calls + flags.skipped
    print_row(name, report, calls, counted, path)
    check_statuses(report)
    if counted:
        check_errors(counted)
    if counted and not flags.own_requests:
        requests = calls * scenario.requests_per_call(flags.messages_per_call)
        check_decisions(scenario, requests, seconds, counted)


def load_all(arguments: argparse.Namespace, server: str, metrics: str | None) -> None:
    if metrics:
        check_policy(Metrics(metrics))
    print(ROW.format(*HEADINGS, "Report"))
    for name in arguments.scenarios or SCENARIOS:
        try:
            load(name, arguments, server, metrics)
        except Failure as failure:
            raise Failure(f"{name}: {failure}") from failure
    checked = "were the intended ones"
    if not metrics:
        checked = "were not checked: that needs --metrics"
    elif arguments.ghz.own_requests:
        checked = "were not checked, since the requests are yours"
    print(f"Every call succeeded. The decisions {checked}.")


def main() -> None:
    arguments = parse_arguments()
    if arguments.server:
        load_all(arguments, arguments.server, arguments.metrics)
        return
    with Esmd(POLICY.read_text()) as esmd:
        print(f"esmd is on {esmd.address}, with metrics at http://{esmd.metrics_address}/metrics")
        load_all(arguments, esmd.address, esmd.metrics_address)


run_command("load", main)
