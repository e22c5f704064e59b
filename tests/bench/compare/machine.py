"""What the run was on, and what else the machine did meanwhile."""

import os
import re
from pathlib import Path


def describe_machine() -> str:
    models = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    cores = len(os.sched_getaffinity(0))
    return f"{cores} cores of {(*models, os.uname().machine)[0]}, {memory / 2**30:.0f} GiB"


def _cpu_seconds() -> tuple[float, float, float]:
    """So far: in all, in processes that are not ours, and taken by the hypervisor."""
    ticks = Path("/proc/stat").read_text().split()[1:9]
    times = [int(each) / os.sysconf("SC_CLK_TCK") for each in ticks]
    user, nice, system, _idle, _iowait, irq, softirq, steal = times
    return sum(times), user + nice + system + irq + softirq - sum(os.times()[:4]), steal


class Noise:
    def __init__(self) -> None:
        self._start = _cpu_seconds()

    def describe(self) -> str:
        total, others, stolen = (b - a for a, b in zip(self._start, _cpu_seconds(), strict=True))
        return (
            f"Other processes took {max(0, others) / total:.1%} of the CPU, "
            f"and the hypervisor {stolen / total:.1%}."
        )
