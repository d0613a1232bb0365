"""Follows a `seam run` while it goes on, and finds the processes that it has started."""
import os
import subprocess
import time
from contextlib import contextmanager, suppress
from pathlib import Path

from harness import SEAM, case_path, overrides


def wait_until(condition, seconds=60):
    """Returns the first true value of condition()."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"still waiting after {seconds} s"
        time.sleep(0.02)
    return value


def processes_with(link, target):
    """{id: command line} of the live processes whose /proc/ID/LINK points to `target`."""
    found = {}
    for entry in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):
            if os.readlink(entry / link) == str(target):
                found[int(entry.name)] = (entry / "cmdline").read_text().split("\0")[:-1]
    return found


def working_in(folder):
    return processes_with("cwd", folder.resolve())


@contextmanager
def running(case, folder, *settings, flags=(), prefix=(), **options):
    """A run in `folder`, which is then the working directory of all its processes."""
    command = [*prefix, SEAM, "run", case_path(case, folder), "-o", folder / "out",
               *overrides(settings), *flags]
    with subprocess.Popen(command, cwd=folder, text=True, stdin=subprocess.DEVNULL,
                          stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, **options) as process:
        try:
            yield process
        finally:
            process.kill()


def ending(process, status):
    """Waits for a run, checks its exit status, and returns the rest of its standard error."""
    said = process.stderr.read()
    assert process.wait() == status, said
    return said
