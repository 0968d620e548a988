"""Run each measurement in a fresh process, and take the median."""

import dataclasses
import json
import os
import resource
import signal
import statistics
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).parent
PEER_MEMORY = 12 * 10**9


@dataclasses.dataclass(frozen=True)
class Measurement:
    """Peak memory is the whole process's, in MB, and ``added`` is what the call put on top."""

    seconds: float
    peak: float = 0
    added: float = 0
    estimated: float = 0  # by symtens, before it took the memory
    answer: object = None
    late: int = 0  # modules that were imported while the clock ran
    failure: str = ""

    def __str__(self) -> str:
        return self.failure or duration(self.seconds) + f", {self.peak:.0f} MB" * bool(self.peak)


def duration(seconds: float) -> str:
    return f"{seconds * 1000:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s"


def _run(command: list[str], timeout: float, memory: int) -> subprocess.CompletedProcess:
    """In a process group of its own, so that a stopped tool leaves no child behind."""

    def cap() -> None:
        resource.setrlimit(resource.RLIMIT_DATA, (memory, memory))

    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, start_new_session=True, preexec_fn=cap, **pipes) as process:
        try:
            output = process.communicate(timeout=timeout)
        finally:
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL)
    return subprocess.CompletedProcess(command, process.returncode, *output)


def measure(
    tool: str,
    *case: str,
    python: str = sys.executable,
    runs: int = 5,
    timeout: float = 120,
    memory: int = PEER_MEMORY,
) -> Measurement:
    """A case is repeated up to ``runs`` times, but not once it has used half a minute."""

    found: list[Measurement] = []
    command = [python, str(HERE / "measure.py"), tool, *case]
    while len(found) < runs and sum(m.seconds for m in found) < 30:
        try:
            done = _run(command, timeout, memory)
        except subprocess.TimeoutExpired:
            return Measurement(timeout, failure=f"over {timeout:.0f} s")
        if done.returncode:
            last = (done.stderr.strip().splitlines() or ["killed"])[-1]
            if "TooLargeError" in last:
                return Measurement(float("inf"), failure="refused")
            if done.returncode < 0 or any(
                word in done.stderr for word in ("MemoryError", "alloc", "EXHAUSTED")
            ):
                return Measurement(float("inf"), failure="out of memory")
            raise RuntimeError(f"{tool} failed on {case}:\n{done.stderr}")
        found.append(Measurement(**json.loads(done.stdout.splitlines()[-1])))
    return dataclasses.replace(
        max(found, key=lambda m: m.peak), seconds=statistics.median(m.seconds for m in found)
    )
