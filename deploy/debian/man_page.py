"""Writes a man page from a program's --help, so that the two cannot disagree.

Usage: man_page.py PROGRAM SECTION TEMPLATE

The template is roff. Its line @HELP@ is replaced by the options and subcommands.
"""

import re
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

# Where CLI11 starts the explanation of an option.
EXPLANATION_COLUMN = 30


@dataclass
class Help:
    summary: list[str] = field(default_factory=list)
    arguments: str = ""
    # The lines under each heading.
    groups: dict[str, list[str]] = field(default_factory=dict)


def output_of(command: list[str]) -> str:
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def read_help(command: list[str]) -> Help:
    result = Help()
    lines = result.summary
    for line in output_of([*command, "--help"]).splitlines():
        if line.startswith("Usage: "):
            result.arguments = " ".join(line.split()[1 + len(command) :])
        elif re.fullmatch(r"\S.*:", line):
            lines = result.groups.setdefault(line[:-1], [])
        elif line.startswith(" ") or (line and lines is result.summary):
            lines.append(line)
    return result


def entries(lines: list[str]) -> Iterator[tuple[str, str]]:
    """Pairs each option or subcommand with its explanation, which a long one has below it."""
    indent = " " * EXPLANATION_COLUMN
    for line, below in zip(lines, [*lines[1:], ""], strict=False):
        if below.startswith(indent):
            yield line.strip(), below.strip()
        elif not line.startswith(indent):
            yield line[:EXPLANATION_COLUMN].strip(), line[EXPLANATION_COLUMN:]


def escape(text: str) -> str:
    return "\\&" + text.replace("\\", "\\e").replace("-", "\\-").replace("'", "\\(aq")


def describe_group(heading: str, lines: list[str]) -> Iterator[str]:
    if heading.startswith("Example"):
        yield from (".PP", f"{heading}:", ".RS")
        for line in lines:
            yield from (escape(line.strip()), ".br")
        yield ".RE"
        return
    if heading not in ("Options", "Positionals"):
        yield f".SS {heading}"
    for term, explanation in entries(lines):
        yield from (".TP", f"\\fB{escape(term)}\\fR", escape(explanation))


def describe(command: list[str]) -> Iterator[str]:
    text = read_help(command)
    subcommands = text.groups.pop("Subcommands", [])
    if len(command) == 1:
        yield ".SH OPTIONS"
    else:
        name = " ".join([Path(command[0]).name, *command[1:], text.arguments])
        yield from (f'.SS "{escape(name)}"', *map(escape, text.summary))
    for heading, lines in text.groups.items():
        own = [line for line in lines if len(command) == 1 or "-h,--help" not in line]
        yield from describe_group(heading, own)
    if subcommands and len(command) == 1:
        yield ".SH COMMANDS"
    for subcommand, _ in entries(subcommands):
        yield from describe([*command, subcommand])


def main() -> None:
    program, section, template = sys.argv[1:]
    version = output_of([program, "--version"]).strip()
    print(f'.TH {Path(program).name.upper()} {section} "" "{version}"\n.nh\n.ad l')
    print(Path(template).read_text().replace("@HELP@", "\n".join(describe([program]))), end="")


if __name__ == "__main__":
    main()
