"""The command line: help, usage errors, `check`, and what a run prints."""
import os
import pty
import re
import subprocess

import pytest

from harness import SEAM, case_path, run, seam
from runs import small_case


def test_every_command_has_help_with_an_example():
    overview = seam("--help").stdout
    names = re.findall(r"^  (\w+) ", overview.split("Commands:")[1].split("Options:")[0], re.M)
    assert {"run", "check", "report"} <= set(names)
    for name in names:
        text = seam(name, "--help").stdout
        assert f"Example:\n  seam {name} " in text
        assert text == seam("help", name).stdout
    assert re.fullmatch(r"seam \d+\.\d+\.\d+\n", seam("--version").stdout)


@pytest.mark.parametrize("words, message", [
    ([], "Usage: seam COMMAND"),
    (["walk"], '"walk" is no command'),
    (["chekc"], "did you mean `seam check`?"),
    (["run", "a.yaml", "-singel"], "did you mean --single?"),
    (["case.yaml"], "seam run case.yaml"),
    (["run"], "CASE is missing"),
    (["run", "a.yaml", "b.yaml"], '"b.yaml" is one argument too many'),
    (["run", "a.yaml", "--fast"], 'unknown option "--fast"'),
    (["run", "a.yaml", "-o"], "-o needs DIR"),
    (["run", "a.yaml", "-o", "--quiet"], "-o needs DIR"),
    (["run", "a.yaml", "--single=yes"], "--single takes no value"),
    (["check", "a.yaml", "--resume"], 'unknown option "--resume"'),
    (["run", "missing.yaml"], "missing.yaml"),
])
def test_bad_usage_exits_2_and_writes_nothing(words, message, tmp_path):
    done = seam(*words, status=2, cwd=tmp_path)
    assert message in done.stderr and done.stdout == ""
    assert not list(tmp_path.iterdir())


def test_check_describes_the_run_and_writes_nothing(tmp_path):
    path = case_path(small_case(), tmp_path)
    text = seam("check", "--set=coupling.robin=[0.5, 2]", path, cwd=tmp_path).stdout
    for expected in ("2 subdomains, 1 interface", "in 4 windows", "Schwarz with GMRES",
                     "24 (4 x 6)", "12 of 0.0833333, 3 a window", "Courant", "Peclet", "solver  ",
                     "Interface left | right", "0.2 to right, 0 to left",
                     "0.5 in left, 2 in right", "Expected memory"):
        assert expected in text
    assert list(tmp_path.iterdir()) == [path]


def test_a_run_says_what_it_chose_and_where_the_results_are(tmp_path):
    path = case_path(small_case(), tmp_path)
    done = seam("run", path, "--set", "time.windows=auto", "--set", "subdomains.left.steps=auto",
                cwd=tmp_path)
    assert (tmp_path / "results" / "input" / "summary.json").exists()
    assert "seam report results/input" in done.stdout
    assert re.search(r"windows +\d+ \(auto\)", done.stdout)
    assert re.search(r"auto steps +left \d+\n", done.stdout)
    assert re.search(r"^window 1 of \d+, sweep 1, residual .*, time left", done.stderr, re.M)
    assert "\r" not in done.stderr and "\033" not in done.stderr


@pytest.mark.parametrize("words", [["run"], ["study", "iterations"]])
def test_the_closing_command_can_be_pasted(words, tmp_path):
    done = seam(*words, case_path(small_case(), tmp_path), "-o", "my results", cwd=tmp_path)
    assert done.stdout.endswith("seam report 'my results'\n")


def test_many_windows_make_few_lines_and_quiet_makes_none(tmp_path):
    assert len(run(small_case(200), tmp_path, "scheme.diffusion=lumped").stderr.splitlines()) < 30
    done = seam("run", tmp_path / "input.yaml", "--set", "scheme.diffusion=lumped", "--quiet",
                cwd=tmp_path)
    assert done.stdout == done.stderr == ""


def test_on_a_terminal_the_progress_line_is_redrawn_and_then_cleared(tmp_path):
    ours, theirs = pty.openpty()
    subprocess.run([SEAM, "run", case_path(small_case(), tmp_path)], stderr=theirs, check=True,
                   stdout=subprocess.DEVNULL, cwd=tmp_path, env={**os.environ, "TERM": "xterm"})
    os.write(theirs, b"$")
    shown = b""
    while not shown.endswith(b"$"):
        shown += os.read(ours, 65536)
    os.close(ours)
    os.close(theirs)
    assert b"\rwindow 1 of 4, sweep 1" in shown and shown.endswith(b"\r\033[K$")


def test_a_closed_pipe_does_not_end_a_run(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    subprocess.run([SEAM, "run", case_path(small_case(), tmp_path)], stdout=writer, stderr=writer,
                   cwd=tmp_path, check=True)
    os.close(writer)
