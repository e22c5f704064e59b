"""Runs ghz, and reads its report."""

import argparse
import re
from dataclasses import dataclass
from pathlib import Path

from tests.support.servers import Failure, run


@dataclass(frozen=True)
class Flags:
    """The user's flags for ghz, and what they change about the load."""

    words: list[str]
    total: bool
    own_report: bool
    own_requests: bool
    # Calls that are made, and left out of the report.
    skipped: int
    messages_per_call: int | None

    @staticmethod
    def read(words: list[str]) -> "Flags":
        parser = argparse.ArgumentParser(prog="ghz", add_help=False, allow_abbrev=False)
        parser.add_argument("--total", "-n")
        parser.add_argument("--report", "--format", "-O", "--output", "-o")
        parser.add_argument("--data", "-d", "--data-file", "-D", "--binary-file", "-B", "--call")
        parser.add_argument("--tls", "--cacert", "--cert", "--cname")
        parser.add_argument("--skipTLS", action="store_true")
        parser.add_argument("--skipFirst", type=int, default=0)
        parser.add_argument("--stream-call-count", type=int)
        known, _ = parser.parse_known_args(words)
        # Under the configurations' "insecure", ghz would ignore the flags for TLS.
        secure = (known.tls or known.skipTLS) and "--no-insecure" not in words
        return Flags(
            words=[*words, "--no-insecure"] if secure else words,
            total=known.total is not None,
            own_report=known.report is not None,
            own_requests=known.data is not None,
            skipped=known.skipFirst,
            messages_per_call=known.stream_call_count,
        )


class Report:
    """ghz writes one format a run, so the figures are read from its HTML."""

    def __init__(self, html: str) -> None:
        rows = re.findall(r"<td>(\w+)</td>\s*<td>(\d+)</td>", html.partition("<h3>Errors")[0])
        self.statuses = {status: int(count) for status, count in rows}
        self.calls = sum(self.statuses.values())
        self.rate = float(re.findall(r"Requests / sec</th>\s*<td>([\d.]+)", html)[0])
        latencies = html.partition("<h3>Latency distribution")[2].partition("</table>")[0]
        self.latencies = dict(
            zip(
                re.findall(r"<th>(\d+) %", latencies),
                re.findall(r"<td>(.*?)</td>", latencies),
                strict=True,
            )
        )


def load(config: Path, flags: list[str], server: str, report: Path) -> Report:
    report.parent.mkdir(parents=True, exist_ok=True)
    # Or an earlier run's figures could pass for this one's.
    report.unlink(missing_ok=True)
    run("ghz", f"--config={config}", "--format=html", f"--output={report}", *flags, server)
    if not report.exists():
        raise Failure("ghz made no calls with these flags")
    return Report(report.read_text())
