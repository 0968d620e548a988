"""Run each measurement in a fresh process, and take the median."""

import dataclasses
import json
import resource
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
    answer: object = None
    late: int = 0  # modules that were imported while the clock ran
    failure: str = ""

    def __str__(self) -> str:
        return self.failure or f"{duration(self.seconds)}, {self.peak:.0f} MB"


def duration(seconds: float) -> str:
    return f"{seconds * 1000:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s"


def measure(
    tool: str,
    *case: str,
    python: str = sys.executable,
    runs: int = 5,
    timeout: float = 120,
    memory: int = PEER_MEMORY,
) -> Measurement:
    """A case is repeated up to ``runs`` times, but not once it has used half a minute."""

    def cap() -> None:
        resource.setrlimit(resource.RLIMIT_DATA, (memory, memory))

    found: list[Measurement] = []
    command = [python, str(HERE / "measure.py"), tool, *case]
    while len(found) < runs and sum(m.seconds for m in found) < 30:
        try:
            done = subprocess.run(
                command, capture_output=True, text=True, timeout=timeout, preexec_fn=cap
            )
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
