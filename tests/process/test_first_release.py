"""A program built against the first release's header runs on today's library as it did."""
import pytest

from harness import ROOT, run
from swapping import FIRST_RELEASE, header_structs

COMMAND = f"subdomains.right.command={FIRST_RELEASE}"


def test_structs_only_grow_at_their_ends(tmp_path):
    first = header_structs(ROOT / "tests/fixtures/first-release", tmp_path)
    today = header_structs(ROOT / "proto", tmp_path)
    for struct, members in first.items():
        assert list(today[struct].items())[:len(members)] == list(members.items())
    for allocated_by_the_program in "seam_error", "seam_pool", "seam_property":
        assert today[allocated_by_the_program] == first[allocated_by_the_program]


def test_given_steps_give_the_first_releases_answer(tmp_path):
    results = run("example-c.yaml", tmp_path, COMMAND, "subdomains.right.y.cells=30",
                  "coupling.tolerance=1e-11", "subdomains.left.steps=100",
                  "subdomains.right.steps=40", "coupling.robin=[2, 6]")
    assert results.summary["probes"]["right"] == pytest.approx(0.5529166849, rel=1e-8)
    assert results.summary["mass"]["final"] == pytest.approx(0.09884234199, rel=1e-8)


def test_automatic_steps_are_equal_and_the_run_says_that_they_are_not_controlled(tmp_path):
    results = run("example-c.yaml", tmp_path, COMMAND)
    assert results.summary["accuracy"] is None and "not controlled" in results.stderr
    assert results.summary["probes"]["right"] == pytest.approx(0.5521, rel=0.02)


@pytest.mark.parametrize("entry, status", [
    ("sources=[{at: [0.7, 0.5], rate: 5}]", 2), ("fixed=[{x: [0.4, 0.6], concentration: 2}]", 2),
    ("sources=[{at: [0.2, 0.5], rate: 5}]", 0), ("fixed=[{x: [0.4, 0.5], concentration: 2}]", 0)])
def test_keys_that_it_cannot_know_are_refused_where_they_reach_it(tmp_path, entry, status):
    results = run("example-c.yaml", tmp_path, COMMAND, entry, "subdomains.*.steps=4",
                  status=status)
    assert ("place_sources" in results.stderr) == (status == 2)
