"""Follows a page of the manual as its reader would, in one shell and a stand-in for the checkout.

In a `console` block, each command must succeed and print the lines below it. "..." stands for any
text, and times and versions may differ. After FIGURES_VARY, so may every number of the block.
A `yaml` block is saved or added to a file if the line before it says so.
"""

import contextlib
import os
import re
import signal
import socket
import subprocess
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

FIGURES_VARY = "<!-- The figures vary. -->"
TIME = r"\d{4}-\d\d-\d\d \d\d:\d\d:\d\d|\(\w+ ago\)|\(in \w+\)|ms=\d+"
VERSION = r"(version|was|place of) [0-9a-f]{12}"
FIGURE = r"\d[\d,.]*( ?[mµn]?s\b|[hm]\d[\dhms]*|[hm]\b)?"
# The programs are built already, so these two only run them.
STAND_INS = {
    "bazel": "",
    "dev": """case $1 in
      demo) exec bash tools/demo/run.sh bazel-bin/server/esmd bazel-bin/cli/esmctl ;;
      load) exec python3 -B -m tests.load.run "${@:2}" ;;
      *) exit 2 ;;
    esac""",
}


@dataclass
class Command:
    text: str
    shown: str
    figures_vary: bool


@dataclass
class Edit:
    file: str
    text: str
    adds: bool


def read_steps(page: str) -> Iterator[Command | Edit]:
    for before, kind, block in re.findall(r"(.*)\n+```(\w+)\n((?s:.*?))```", page):
        if kind == "console":
            # A command goes on over the lines that are indented by four spaces or more.
            pattern = r"^\$ (.*\\\n(?: {4}.*\n)+|.*\n)((?:(?!\$ ).*\n)*)"
            for text, shown in re.findall(pattern, block, re.MULTILINE):
                yield Command(text, shown, before == FIGURES_VARY)
        elif edit := re.fullmatch(r"(Save this as|Add this to|Put these .* in) `(.*)`:", before):
            yield Edit(edit[2], block, edit[1] != "Save this as")


def add_to(policy: str, addition: str) -> str:
    """Puts entries last under their top-level key, and an APN's keys into its present entry."""
    key, entries = addition.split("\n", 1)
    section = re.search(rf"^{key}\n(?: .*\n)*", policy, re.MULTILINE)
    if not section:
        return f"{policy}\n{addition}"
    if apn := re.fullmatch(r"( +\S+: \{)(.*)\}\n", entries):
        return policy.replace(apn[1], f"{apn[1]}{apn[2]}, ", 1).replace(", }", "}")
    return policy[: section.end()] + entries + policy[section.end() :]


def is_shown(command: Command, output: str) -> bool:
    def plain(text: str) -> str:
        text = re.sub(f"{TIME}|{VERSION}", "#", text)
        if command.figures_vary:
            text = re.sub(FIGURE, "0", text)
        return "".join(" ".join(line.split()) + "\n" for line in text.splitlines())

    parts = re.split(r"(^\.\.\.\n|\.\.\.)", plain(command.shown), flags=re.MULTILINE)
    wildcards = {"...\n": r"(?:.*\n)*", "...": ".*"}
    pattern = "".join(
        wildcards[part] if index % 2 else re.escape(part) for index, part in enumerate(parts)
    )
    return re.fullmatch(pattern, plain(output)) is not None


class Shell:
    def __init__(self, checkout: Path) -> None:
        self.output = checkout.parent / "output"
        self.process = subprocess.Popen(
            ["bash", "-o", "pipefail"],
            cwd=checkout,
            env={**os.environ, "TMPDIR": str(checkout.parent), "no_proxy": "*"},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            start_new_session=True,
        )
        self.must("PATH=$PWD:$PATH; trap 'kill $(jobs -p) 2>/dev/null' EXIT")

    def run(self, command: str) -> tuple[bool, str]:
        assert self.process.stdin and self.process.stdout
        self.process.stdin.write(f"{{ {command}\n}} </dev/null >'{self.output}' 2>&1; echo $?\n")
        self.process.stdin.flush()
        return self.process.stdout.readline() == "0\n", self.output.read_text()

    def must(self, command: str) -> str:
        succeeded, output = self.run(command)
        assert succeeded, f"$ {command}failed:\n{output}"
        return output

    def wait_for_server(self) -> None:
        while not self.run("esmctl status")[0]:
            assert self.run("kill -0 $!")[0], self.run("cat esmd.log")[1]
            time.sleep(0.05)

    def close(self) -> None:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.communicate()


def make_checkout(checkout: Path, programs: Path, policy: Path) -> None:
    (checkout / "docs/example").mkdir(parents=True)
    (checkout / "bazel-bin").symlink_to(programs.absolute())
    for name in ("client", "tests", "tools", "docs/example/s1ap.pcap"):
        (checkout / name).symlink_to(Path(name).absolute())
    (checkout / "docs/example/policy.yaml").write_text(policy.read_text())
    for name, script in STAND_INS.items():
        (checkout / name).write_text(f"#!/bin/bash\n{script}\n")
        (checkout / name).chmod(0o755)


def with_free_ports(page: str) -> str:
    with contextlib.ExitStack() as listeners:
        for address in ("127.0.0.1:24301", "127.0.0.1:9431"):
            listener = listeners.enter_context(socket.create_server(("127.0.0.1", 0)))
            page = page.replace(address, f"127.0.0.1:{listener.getsockname()[1]}")
    return page


def follow(page: str, programs: Path, policy: Path = Path("docs/example/policy.yaml")) -> None:
    """`page` is the text, `programs` is bazel-bin, and `policy` takes the example's place."""
    steps = list(read_steps(with_free_ports(page)))
    assert sum(isinstance(step, Command) for step in steps) == page.count("\n$ ") > 0
    # Under /tmp, since the path of a socket must be short.
    with tempfile.TemporaryDirectory(dir="/tmp") as directory:
        checkout = Path(directory, "esmd")
        make_checkout(checkout, programs, policy)
        with contextlib.closing(Shell(checkout)) as shell:
            for step in steps:
                take(step, shell)


def take(step: Command | Edit, shell: Shell) -> None:
    if isinstance(step, Edit):
        file = Path(shell.must("pwd").strip(), step.file)
        file.write_text(add_to(file.read_text(), step.text) if step.adds else step.text)
        return
    output = shell.must(step.text)
    assert is_shown(step, output), f"$ {step.text}{step.shown}but it printed:\n{output}"
    if step.text.endswith("&\n"):
        shell.wait_for_server()
