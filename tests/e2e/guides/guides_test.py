#!/usr/bin/env -S PYTHONPATH=. python3 -B
"""The README and the guides work as they are written. ./dev load --test follows the one on ghz."""

import os
import unittest
from pathlib import Path

from tests.e2e.guides.guide import follow

# Bazel puts the programs beside the sources.
PROGRAMS = Path("." if "TEST_SRCDIR" in os.environ else "bazel-bin")
OWN_POLICY = Path("tests/e2e/guides/own-policy.yaml")
# What its owner types or sees in place of the page's words.
OWN_WORDS = {
    "meters.iot": "smart.grid",
    "policy.yaml:8": "policy.yaml:20",
    "0 rules": "1 rule",
    "2 passed": "candidate.yaml: no case reaches the rule suspended-sim\n2 passed",
}


class Guides(unittest.TestCase):
    def test_each_page_prints_what_it_shows(self) -> None:
        guides = ("first-policy", "changing-a-policy", "on-call", "integration")
        for page in ("README.md", *(f"docs/{name}.md" for name in guides)):
            with self.subTest(page):
                follow(Path(page).read_text(), PROGRAMS)

    def test_the_steps_work_on_a_policy_that_has_rules_and_replacements(self) -> None:
        for page in ("docs/changing-a-policy.md", "docs/on-call.md"):
            with self.subTest(page):
                text = Path(page).read_text()
                for shown, own in OWN_WORDS.items():
                    text = text.replace(shown, own)
                follow(text, PROGRAMS, OWN_POLICY)

    def test_a_page_that_is_wrong_fails(self) -> None:
        for block in ("$ echo accept\nreject\n", "$ echo 26\n27\n", "$ echo more\n", "$ false\n"):
            with self.subTest(block), self.assertRaises(AssertionError):
                follow(f"\n```console\n{block}```\n", PROGRAMS)


unittest.main()
