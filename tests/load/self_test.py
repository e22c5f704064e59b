"""./dev load --test: the checks fail when they should, and ghz's flags do not mislead them."""

import subprocess
import sys
import unittest
from pathlib import Path

from tests.e2e.guides.guide import follow
from tests.support.servers import Esmd

POLICY = Path("tests/load/policy.yaml").read_text()


def load(*arguments: str) -> subprocess.CompletedProcess[str]:
    command = [sys.executable, "-B", "-m", "tests.load.run", *arguments]
    return subprocess.run(command, capture_output=True, text=True, timeout=120)


def last_columns(result: subprocess.CompletedProcess[str]) -> list[str]:
    """Decisions a second, accepts and rejects."""
    [row] = [line for line in result.stdout.splitlines() if line.endswith(".html")]
    return row.split()[-4:-1]


class Load(unittest.TestCase):
    def assert_fails(self, result: subprocess.CompletedProcess[str], words: str) -> None:
        self.assertNotEqual(result.returncode, 0)
        self.assertIn(words, result.stderr)
        self.assertNotIn("Traceback", result.stderr)

    def test_the_guide_prints_what_it_shows(self) -> None:
        follow(Path("docs/load-testing.md").read_text(), Path("bazel-bin"))

    def test_flags_that_change_the_number_of_requests_are_allowed_for(self) -> None:
        result = load("stream", "--", "-n", "10", "--stream-call-count=3", "--skipFirst=2")
        self.assertEqual(result.returncode, 0, result.stderr)
        self.assertEqual(last_columns(result)[1:], ["270", "30"])

    def test_decisions_that_were_not_counted_are_not_shown(self) -> None:
        with Esmd(POLICY) as esmd:
            result = load("stream", f"--server={esmd.address}", "--", "-n", "8")
        self.assertEqual(last_columns(result), ["-", "-", "-"])

    def test_a_request_that_fails_inside_a_stream_is_named(self) -> None:
        data = '{"requests": [{"imsi": "x", "nas_pdu": "AgXQMQ=="}]}'
        result = load("stream", "--", "-n", "8", "-d", data)
        self.assert_fails(result, "stream: 800 requests were invalid")
        self.assertEqual(last_columns(result), ["0", "0", "0"])

    def test_a_failed_call_is_named(self) -> None:
        result = load("mix", "--", "-n", "50", "-d", "{}")
        self.assert_fails(result, "of 50 calls, these failed: 50 InvalidArgument")

    def test_an_earlier_report_does_not_pass_for_a_new_one(self) -> None:
        self.assertEqual(load("mix", "--", "-n", "50").returncode, 0)
        self.assert_fails(load("mix", "--", "--version"), "ghz made no calls")

    def test_a_flag_for_tls_is_not_ignored(self) -> None:
        self.assert_fails(load("mix", "--", "-n", "50", "--skipTLS"), "TLS handshake")

    def test_the_metrics_are_found_by_their_url_and_not_on_the_wrong_port(self) -> None:
        with Esmd(POLICY) as esmd:
            server = "mix", f"--server={esmd.address}"
            url = f"--metrics=http://{esmd.metrics_address}/metrics"
            self.assertEqual(last_columns(load(*server, url, "--", "-n", "50"))[1:], ["40", "10"])
            self.assert_fails(load(*server, f"--metrics={esmd.address}"), "cannot read")

    def test_a_misplaced_flag_gets_advice(self) -> None:
        self.assert_fails(load("mix", "--duration=2s"), "go after --")
        self.assert_fails(load("mix", "--", "--format=json"), "ghz --config=")


unittest.main()
