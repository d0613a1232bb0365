"""Stopping, losing processes and going on: the answer is always that of an unbroken run."""
import json
import os
import resource
import shutil
import signal
import subprocess

import pytest

from harness import BUILD, ROOT, SEAM, Results, case_path, overrides, run, seam
from runs import Background, assert_same_results, contents, small_case
from swapping import python_code

LONG = small_case(600)
FIXTURES = ROOT / "tests" / "fixtures" / "v1"


def resume(case, folder, *settings, status=0, words=()):
    done = seam("run", case_path(case, folder), "-o", folder / "out", "--resume",
                *overrides(settings), *words, status=status)
    return Results(folder / "out", done)


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    return run(small_case(), tmp_path_factory.mktemp("unbroken"))


@pytest.fixture(scope="module")
def unbroken_long(tmp_path_factory):
    return run(LONG, tmp_path_factory.mktemp("long"))


@pytest.fixture
def finished(unbroken, tmp_path):
    """A folder whose `out` is a copy of the unbroken run."""
    shutil.copytree(unbroken.folder, tmp_path / "out")
    return tmp_path


@pytest.mark.parametrize("method", ["schwarz", "schur"])
def test_a_run_extended_twice_equals_one_that_was_long_from_the_start(method, tmp_path):
    choice = f"coupling.method={method}"
    expected = run(small_case(8), tmp_path / "whole", "time.end=2", choice)
    run(small_case(), tmp_path, choice)
    resume(small_case(), tmp_path, "time.end=1.25", choice)
    results = resume(small_case(), tmp_path, "time.end=2", choice)
    assert "checkpoint at time 1.25" in results.stderr
    assert_same_results(results, expected)
    assert_same_results(run(results.folder / "case.yaml", tmp_path / "again"), expected)


@pytest.mark.parametrize("settings", [
    ["time.windows=auto"],
    ["subdomains.*.steps=null", "subdomains.left.dt=1/12", "subdomains.right.dt=1/8"],
])
def test_an_extension_keeps_the_lengths_of_windows_and_steps(settings, tmp_path):
    before = run(small_case(), tmp_path, *settings).summary
    windows = before["windows"]
    after = resume(small_case(), tmp_path, *settings, f"time.end={windows + 1}/{windows}").summary
    assert after["sweeps"][:-1] == before["sweeps"]
    for old, new in zip(before["subdomains"], after["subdomains"]):
        assert new["steps"] * windows == old["steps"] * (windows + 1)


@pytest.mark.parametrize("setting, named", [
    ("materials.sand.porosity=0.31", "materials.sand.porosity"),
    ("materials.sand.decay=1", "materials.sand.decay"),
    ("source=null", "source"),
    ("subdomains.left.x.cells=5", "subdomains.left.x"),
    ("subdomains.right.steps=16", "subdomains.right.steps"),
    ("coupling.tolerance=1e-3", "coupling.tolerance"),
    ("coupling.robin=[1, 1]", "coupling.robin"),
    ("output.probes.a=[0.1, 0.1]", "output.probes.a"),
    ("output.every=0.2", "output.every"),
    ("time.windows=2", "time.windows"),
    ("time.end=0.5", "time.end"),
    ("time.end=1.1", "use 1 or 1.25"),
    ("title=x", "--single"),
])
def test_any_other_change_is_refused_by_name_and_nothing_is_lost(setting, named, finished):
    before = contents(finished / "out")
    words = [named] if named == "--single" else []
    assert named in resume(small_case(), finished, setting, status=2, words=words).stderr
    assert contents(finished / "out") == before


def test_a_data_file_may_move_but_not_change(tmp_path):
    def case(name, values):
        (tmp_path / name).write_text(values)
        axis = {"from": 0, "to": 1, "cells": 2}
        return small_case(initial={"file": name, "x": axis, "y": dict(axis)})

    run(case("a.txt", "1 2\n3 4\n"), tmp_path)
    resume(case("b.txt", "1.0, 2.0\n3.0, 4.0\n"), tmp_path, "time.end=1.25")
    assert "initial" in resume(case("b.txt", "1 2\n3 5\n"), tmp_path, "time.end=2", status=2).stderr


def test_how_the_answer_is_reached_may_change(finished, unbroken):
    (finished / "out" / "checkpoint.bin").unlink()
    command = json.dumps([str(BUILD / "bin" / "seam-subdomain")])
    results = resume(small_case(), finished, "title=Again", "network.timeout=60", "launch=local",
                     "linear_solver=umfpack", "coupling.reuse=false",
                     f"subdomains.left.command={command}")
    assert_same_results(results, unbroken)


def test_resuming_a_finished_run_or_an_empty_folder_gives_the_answer(finished, unbroken):
    assert_same_results(resume(small_case(), finished), unbroken, 0)
    results = resume(small_case(), finished / "empty")
    assert "no checkpoint" in results.stderr
    assert_same_results(results, unbroken)


def test_a_run_that_diverges_keeps_its_windows_and_can_go_on(tmp_path):
    case = small_case(initial=0, boundary=[], source="(t>0.5)*(x<0.5)")
    failed = run(case, tmp_path, "coupling.max_iterations=1", status=3)
    assert (failed.summary["status"], failed.summary["time"]) == ("diverged", 0.5)
    assert list(failed.snapshots()) == [0, 0.3]
    assert failed.table("convergence")["window"][-1] == 3
    assert_same_results(resume(case, tmp_path), run(case, tmp_path / "whole"))


@pytest.mark.parametrize("damage", [lambda data: data[:len(data) // 2], lambda data: b"",
                                    lambda data: data[:-9] + bytes([data[-9] ^ 1]) + data[-8:]],
                         ids=["cut", "empty", "flipped"])
def test_a_damaged_checkpoint_falls_back_to_the_one_before(damage, finished, unbroken):
    last = finished / "out" / "checkpoint.bin"
    last.write_bytes(damage(last.read_bytes()))
    results = resume(small_case(), finished)
    assert "checkpoint.bin is damaged" in results.stderr
    assert_same_results(results, unbroken)


@pytest.mark.parametrize("pattern, message", [("checkpoint*", "checkpoint-previous.bin is damaged"),
                                              ("probes.csv", "probes.csv has changed")])
def test_with_no_sound_checkpoint_nothing_is_touched(pattern, message, finished):
    for path in (finished / "out").glob(pattern):
        path.write_bytes(path.read_bytes().replace(b"a", b"o"))
    before = contents(finished / "out")
    assert message in resume(small_case(), finished, status=1).stderr
    assert contents(finished / "out") == before


def test_a_write_that_fails_is_named_and_leaves_the_checkpoint_whole(unbroken_long, tmp_path):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (30000, 30000))

    done = seam("run", case_path(LONG, tmp_path), "-o", tmp_path / "out", status=1,
                preexec_fn=limit)
    assert "cannot write" in done.stderr and "File too large" in done.stderr
    assert Results(tmp_path / "out").summary["status"] == "failed"
    results = resume(LONG, tmp_path)
    assert "Going on from the checkpoint" in results.stderr and "damaged" not in results.stderr
    assert_same_results(results, unbroken_long)


def test_a_full_disk_is_named_and_leaves_the_checkpoint_whole(unbroken_long, tmp_path):
    private = ["unshare", "--map-root-user", "--mount", "sh", "-c"]
    mount = "mount -t tmpfs -o size=120k none disk"
    (tmp_path / "disk").mkdir()
    if subprocess.run([*private, mount], cwd=tmp_path, capture_output=True).returncode != 0:
        pytest.skip("needs to mount a small file system in a namespace of its own")
    script = f'{mount} && "$0" run "$1" -o disk/out; status=$?; cp -r disk/out out; exit $status'
    done = subprocess.run([*private, script, SEAM, case_path(LONG, tmp_path)], cwd=tmp_path,
                          capture_output=True, text=True)
    assert done.returncode == 1 and "the disk is full" in done.stderr
    assert Results(tmp_path / "out").summary["status"] == "failed"
    results = resume(LONG, tmp_path)
    assert "Going on from the checkpoint" in results.stderr and "damaged" not in results.stderr
    assert_same_results(results, unbroken_long)


def test_sigterm_saves_and_stops_inside_a_window_that_never_ends(unbroken_long, tmp_path):
    with Background(LONG, tmp_path, "network.timeout=3600") as running:
        running.hold()
        running.process.terminate()
        running.finish(143)
    stopped = Results(running.out).summary
    assert stopped["status"] == "interrupted" and 0 < stopped["time"] < 1
    results = resume(LONG, tmp_path)
    assert f"checkpoint at time {stopped['time']:g}," in results.stderr
    assert_same_results(results, unbroken_long)


def test_a_lost_subdomain_is_started_again(unbroken_long, tmp_path):
    with Background(LONG, tmp_path) as running:
        os.kill(running.hold("right"), signal.SIGKILL)
        printed = running.finish(0)
    assert "right" in printed and "restart 1 of at most 3" in printed
    assert Results(running.out).summary["restarts"] == 1
    assert_same_results(Results(running.out), unbroken_long)


@pytest.mark.slow
def test_without_checkpoints_a_lost_subdomain_starts_the_run_again(tmp_path):
    case = small_case(600)
    case["subdomains"]["right"].update(command=python_code("variants"),
                                       options={"abilities": ["robin", "homogeneous", "correct"]})
    assert '"right" cannot checkpoint' in seam("check", case_path(case, tmp_path)).stdout
    with Background(case, tmp_path) as running:
        running.wait_for_a_sweep()
        os.kill(running.find("left"), signal.SIGKILL)
        assert "starts from the beginning" in running.finish(0)
    assert not list(running.out.glob("checkpoint*"))
    assert_same_results(Results(running.out), run(case, tmp_path / "whole"))


@pytest.mark.parametrize("restarts", [0, 2])
def test_a_subdomain_that_keeps_dying_ends_the_run_with_its_name(restarts, tmp_path):
    with Background(small_case(10**6), tmp_path, f"network.restarts={restarts}") as running:
        for life in range(restarts + 1):
            running.wait_for_a_sweep(after=f"restart {life}" if life else "")
            os.kill(running.find("right"), signal.SIGKILL)
        running.finish(4)
    summary = Results(running.out).summary
    assert (summary["status"], summary["restarts"]) == ("failed", restarts)
    assert "right" in summary["message"]


def test_results_of_format_version_1_can_be_resumed(tmp_path):
    out = shutil.copytree(FIXTURES / "results", tmp_path / "out")
    case = FIXTURES / "results" / "case.yaml"
    results = resume(case, tmp_path, "time.end=2")
    assert "checkpoint at time 1," in results.stderr
    assert_same_results(results, run(out / "case.yaml", tmp_path / "whole"))
