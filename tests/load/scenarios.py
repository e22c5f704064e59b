"""What each ghz configuration must make a server with policy.yaml decide."""

from dataclasses import dataclass

Labels = dict[str, str]


@dataclass(frozen=True)
class Scenario:
    # The labels of esmd_decisions_total for each request in turn.
    cycle: list[Labels]
    # How many calls a short pass makes.
    short_total: int
    # For a stream: the messages of a call, each of which holds one cycle.
    messages_per_call: int | None = None
    # The most that may be accepted in a second.
    capacity: int | None = None

    def requests_per_call(self, messages_asked_for: int | None) -> int:
        if self.messages_per_call is None:
            return 1
        return (messages_asked_for or self.messages_per_call) * len(self.cycle)


INTERNET = {"apn": "internet", "verdict": "accept", "cause": "0"}
TRACKER = {"apn": "trackers.iot", "verdict": "reject", "cause": "26"}

SCENARIOS = {
    "mix": Scenario(
        [
            *[INTERNET] * 6,
            {"apn": "ims", "verdict": "accept", "cause": "0"},
            {"apn": "ims", "verdict": "accept", "cause": "51"},
            {"verdict": "reject", "cause": "27"},
            TRACKER,
        ],
        short_total=5000,
    ),
    "storm": Scenario([{"apn": "meters.iot"}], short_total=2000, capacity=100),
    "emergency": Scenario([{"apn": "sos", "verdict": "accept"}], short_total=5000),
    "stream": Scenario([*[INTERNET] * 9, TRACKER], short_total=24, messages_per_call=100),
}
