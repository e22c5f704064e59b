"""Measures esmd beside the alternatives, and prints one table."""

import argparse
import sys

from tests.bench.compare import recall, scale, speed, storm
from tests.bench.compare.machine import Noise, describe_machine
from tests.bench.compare.table import Row, markdown
from tests.support.servers import run_command

PARTS = {
    "calls": speed.measure_calls,
    "stream": storm.measure_stream,
    "replay": storm.measure_replay,
    "library": speed.measure_library,
    "opa": speed.measure_opa,
    "decision": speed.measure_decision,
    "recall": recall.measure_cost,
    "recall-memory": recall.measure_memory,
    "scale": scale.measure_scale,
    "churn": scale.measure_churn,
}
QUICK_PARTS = ["calls", "stream", "replay", "library", "opa", "decision", "recall"]


def chosen_parts() -> list[str]:
    parser = argparse.ArgumentParser(
        prog="./dev bench",
        description=__doc__,
        epilog="./dev bench micro [FLAG...] runs Google Benchmark, "
        "./dev bench pool measures a pool, and ./dev bench storms only simulates storms.",
    )
    parser.add_argument(
        "parts",
        nargs="*",
        metavar="PART",
        default=QUICK_PARTS,
        help=f"{', '.join(QUICK_PARTS)} (together the default, 7 minutes), "
        "recall-memory (2 minutes), scale (5 minutes), "
        "churn (10 minutes), or all",
    )
    names = parser.parse_args().parts
    for name in set(names) - {*PARTS, "all"}:
        parser.error(f"there is no part {name!r}: choose from {', '.join(PARTS)} and all")
    return [name for name in PARTS if name in names or "all" in names]


def main() -> None:
    parts = chosen_parts()
    noise = Noise()
    rows: list[Row] = []
    try:
        for name in parts:
            print(f"bench: measuring {name}", file=sys.stderr)
            rows.extend(PARTS[name]())
    finally:
        if rows:
            print(f"{markdown(rows)}\n\n{describe_machine()}. {noise.describe()}")


run_command("bench", main)
