"""A code that owns its time loop, and one that runs under MPI, couple as any other does."""
import json

import pytest

from harness import run
from swapping import python_code

MPIRUN = ["mpirun", "-n", "2", "--oversubscribe", "--allow-run-as-root", "--mca", "btl",
          "self,vader", "--mca", "oob_tcp_if_include", "lo", "--mca", "mpi_yield_when_idle", "1"]


@pytest.mark.parametrize("command", [
    python_code("legacy", "own-loop"),
    pytest.param([*MPIRUN, *python_code("legacy", "mpi")], marks=pytest.mark.slow)],
    ids=["own-loop", "mpi"])
def test_it_gives_the_answer_of_the_plain_code(tmp_path, command):
    plain, legacy = (run("example-c.yaml", tmp_path / name, "subdomains.*.steps=10",
                         f"subdomains.right.command={json.dumps(words)}").summary
                     for name, words in (("plain", ["seam-example-python"]), ("legacy", command)))
    assert legacy["probes"] == pytest.approx(plain["probes"], rel=1e-9)
    assert legacy["mass"]["error"] < 1e-12
