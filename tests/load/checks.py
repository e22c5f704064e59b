"""ghz exits 0 whatever the server said, so its statuses and the server's metrics are checked."""

from dataclasses import dataclass

from tests.load.ghz import Report
from tests.load.scenarios import Scenario
from tests.support.servers import Failure, Metrics, expect


@dataclass(frozen=True)
class Counted:
    """What the server counted during one scenario."""

    before: Metrics
    after: Metrics

    def rise(self, name: str, **labels: str) -> int:
        return self.after.total(name, **labels) - self.before.total(name, **labels)

    def decisions(self, **labels: str) -> int:
        return self.rise("esmd_decisions_total", **labels)


def check_statuses(report: Report) -> None:
    failed = [f"{count:,} {status}" for status, count in report.statuses.items() if status != "OK"]
    if failed:
        raise Failure(f"of {report.calls:,} calls, these failed: {', '.join(failed)}")


def check_errors(counted: Counted) -> None:
    """On a stream, a request fails with no status of its own."""
    for reason, words in (("overload", "refused for overload"), ("invalid", "invalid")):
        if errors := counted.rise("esmd_request_errors_total", reason=reason):
            raise Failure(f"{errors:,} requests were {words}")


def check_decisions(scenario: Scenario, requests: int, seconds: float, counted: Counted) -> None:
    expect("decisions", counted.decisions(), requests)
    cycles, rest = divmod(requests, len(scenario.cycle))
    for labels in scenario.cycle:
        wanted = cycles * scenario.cycle.count(labels) + scenario.cycle[:rest].count(labels)
        expect(f"decisions with {labels}", counted.decisions(**labels), wanted)
    if scenario.capacity is not None:
        accepts = counted.decisions(verdict="accept")
        rejects = counted.decisions(verdict="reject", cause="26")
        expect("rejects with #26", rejects, requests - accepts)
        # The pacer allows a burst at the start, and a quarter more for devices that are due.
        if accepts > 1.25 * scenario.capacity * (seconds + 2):
            raise Failure(f"{accepts} accepts in {seconds:.1f} s are more than the capacity")
