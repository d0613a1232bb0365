"""Automatic steps meet time.accuracy, judged by answers that no part of Seam computes."""
import re
import shutil

import layered_sites
import numpy as np
import pytest
import scipy.integrate
from harness import ROOT, Results, case_path, overrides, run, seam
from runs import Background, assert_same_results
from watching import wait_until

CELLS, LENGTH, POROSITY = 40, 20.0, 0.25
WIDTH = LENGTH / CELLS
CENTRES = (np.arange(CELLS) + 0.5) * WIDTH
AUTO_CHECKPOINT = ROOT / "tests" / "fixtures" / "v1-automatic-steps"
VERSION_2 = ROOT / "tests" / "fixtures" / "v2"


def column(end, cells, diffusion=0.01, velocity=0.0, **changes):
    """A column in two halves, in the two-point and upwind scheme, with a probe in some cells."""
    y = {"from": 0, "to": 1, "cells": 1}
    return {
        "time": {"end": end},
        "materials": {"rock": {"porosity": POROSITY, "diffusion": diffusion,
                               "velocity": [velocity, 0], **changes.pop("rock", {})}},
        "scheme": {"diffusion": "lumped", "advection": "upwind"},
        "subdomains": {
            "near": {"x": {"from": 0, "to": LENGTH / 4, "cells": CELLS // 4}, "y": y},
            "far": {"x": {"from": LENGTH / 4, "to": LENGTH, "cells": 3 * CELLS // 4},
                    "y": dict(y)}},
        "output": {"probes": {str(cell): [float(CENTRES[cell]), 0.5] for cell in cells},
                   **changes.pop("output", {})},
        **changes}


def exact(pieces, diffusion=0.01, velocity=0.0, decay=0.0, initial=0.0, fixed=False):
    """The same cells, exact in time. `pieces` lists (end, inlet concentration as a function of t).

    Returns a function of times that gives [cell][time].
    """
    link, flow = diffusion / (POROSITY * WIDTH ** 2), velocity / (POROSITY * WIDTH)
    rates = np.eye(CELLS, k=-1) * (link + flow) + np.eye(CELLS, k=1) * link
    rates -= np.diag(rates.sum(axis=0) + decay)
    rates[-1, -1] -= flow
    rates[0, 0] -= 2 * link * fixed
    inlet = np.eye(CELLS)[0] * (flow + 2 * link * fixed)
    state, ends, solutions = np.zeros(CELLS) + initial, [0], []
    for end, value in pieces:
        done = scipy.integrate.solve_ivp(
            lambda t, c, value=value, start=ends[-1]: rates @ c + inlet * value(start + t),
            (0, end - ends[-1]), state, "LSODA", jac=lambda t, c: rates, rtol=1e-9, atol=1e-22,
            max_step=(end - ends[-1]) / 20, dense_output=True)
        state = done.y[:, -1]
        ends.append(end)
        solutions.append(done.sol)

    def at(time):
        piece = min(max(np.searchsorted(ends, time), 1), len(solutions)) - 1
        return solutions[piece](time - ends[piece])
    return lambda times: np.transpose([at(time) for time in times])


def miss(results, answer, more_times=()):
    """The most by which a probe, joined by lines, misses the answer, against its own peak."""
    probes = results.table("probes")
    rows = probes.pop("time")
    times = np.concatenate([rows, (rows[1:] + rows[:-1]) / 2, more_times])
    wanted = answer(times)
    return max(np.abs(np.interp(times, rows, curve) - wanted[int(name)]).max()
               / wanted[int(name)].max() for name, curve in probes.items())


def steps_of(results):
    return {each["name"]: each["steps"] for each in results.summary["subdomains"]}


HELD = [{"side": "xmin", "value": 1}]


@pytest.mark.parametrize("method", ["schwarz", "schur"])
def test_outputs_over_six_decades_are_each_right(method, tmp_path):
    times = [0.1, 10, 1000]
    case = column(1e5, [1, 25], boundary=HELD, output={"times": times})
    results = run(case, tmp_path, f"coupling.method={method}")
    answer = exact([(1e5, lambda t: 1)], fixed=True)
    assert miss(results, answer) < 3e-3
    for time in times:
        wanted = answer([time])[:, 0]
        assert np.abs(results.field(time=time)[2] - wanted).max() < 2e-3 * wanted.max()
    assert max(steps_of(results).values()) < 1500
    assert results.summary["mass"]["error"] < 1e-12 and results.summary["warnings"] == []


def test_a_probe_at_a_billionth_of_the_source_is_right_against_its_own_peak(tmp_path):
    results = run(column(40, [23], boundary=HELD), tmp_path)
    answer = exact([(40, lambda t: 1)], fixed=True)
    assert 1e-9 < answer([40])[23, 0] < 1e-8
    assert miss(results, answer) < 4e-3


def test_round_off_at_a_faint_probe_is_not_taken_for_error(tmp_path):
    results = run(column(40, [23], initial="x < 1 ? 1 : 0"), tmp_path, "time.accuracy=1e-6",
                  "linear_solver=separable")
    assert max(steps_of(results).values()) < 1e5
    assert miss(results, exact([(40, lambda t: 0)], initial=CENTRES < 1)) < 1e-3


def test_a_plume_over_a_background_is_right_against_its_own_height(tmp_path):
    case = column(40, [8, 25], velocity=0.1, initial="x > 1 && x < 2 ? 280 : 285",
                  boundary=[{"side": "xmin", "inflow": 285}])
    probes = run(case, tmp_path).table("probes")
    dip = exact([(40, lambda t: 0)], velocity=0.1, initial=5 * (abs(CENTRES - 1.5) < 0.5))
    wanted = dip(probes["time"])
    for cell in (8, 25):
        assert np.abs(285 - probes[str(cell)] - wanted[cell]).max() < 5e-3 * wanted[cell].max()


def test_a_tight_layer_does_not_take_its_neighbours_round_off_for_error(tmp_path):
    results = run(layered_sites.draw(30), tmp_path, "time.accuracy=1e-5", "time.end=1.6")
    assert max(steps_of(results).values()) < 1e5


def test_a_probe_below_what_is_resolved_is_named(tmp_path):
    results = run(column(40, [3, 39], boundary=HELD), tmp_path)
    (warning,) = results.summary["warnings"]
    assert '"39" stays below' in warning and warning in results.stderr
    assert results.summary["accuracy"]["probes"]["39"] is None
    assert 0 < results.summary["accuracy"]["probes"]["3"] < 2e-3


@pytest.mark.parametrize("cells", [[], [12]])
def test_a_mass_is_right_after_forty_half_lives(cells, tmp_path):
    case = column(400, cells, rock={"half_life": 10}, initial="x < 4 ? 1 : 0")
    mass = run(case, tmp_path).summary["mass"]
    assert mass["final"] / mass["initial"] * 2.0 ** 40 == pytest.approx(1, abs=4e-3)


def test_a_flushed_remainder_is_said_to_be_unresolved(tmp_path):
    results = run(column(2000, [30], velocity=0.1, initial="x < 2 ? 1 : 0"), tmp_path)
    assert "below the mass" in results.stdout
    assert abs(results.summary["mass"]["final"]) < results.summary["accuracy"]["least_mass"]


def one(t):
    return 1


def none(t):
    return 0


@pytest.mark.parametrize("inflow, pieces", [
    ("t < 0.03 ? 1 : 0", [(0.03, one), (900, none)]),
    ("t > 611 && t < 611.01 ? 1 : 0", [(611, none), (611.01, one), (900, none)]),
    ({"times": [300, 300.5], "values": [1, 0]}, [(300, none), (300.5, one), (900, none)]),
    ("exp(-t/0.2)", [(900, lambda t: np.exp(-t / 0.2))]),
    ("exp(-((t-500)/0.05)^2)",
     [(499.6, none), (500.4, lambda t: np.exp(-((t - 500) / 0.05) ** 2)), (900, none)]),
    ("1 + sin(2*pi*t/56.25)", [(900, lambda t: 1 + np.sin(2 * np.pi * t / 56.25))]),
])
def test_pulses_jumps_and_seasons_are_followed(inflow, pieces, tmp_path):
    case = column(900, [2, 30], velocity=0.05, boundary=[{"side": "xmin", "inflow": inflow}])
    results = run(case, tmp_path)
    assert miss(results, exact(pieces, velocity=0.05), np.linspace(0, 900, 901)) < 4e-3
    entered = sum(scipy.integrate.quad(value, start, end, points=[start + 1e-3 * (end - start)],
                                       limit=200)[0]
                  for start, (end, value) in zip([0, *(end for end, _ in pieces)], pieces))
    assert results.summary["mass"]["terms"]["boundary xmin"] == pytest.approx(0.05 * entered, 1e-4)


def test_a_spill_that_has_ended_is_not_expected_to_go_on(tmp_path):
    """Had it gone on, the probe would have peaked 200 times as high."""
    across = {"from": 0, "to": 80, "cells": 20}
    case = {"time": {"end": 600}, "output": {"probes": {"p": [50, 38]}},
            "materials": {"sand": {"porosity": 0.4, "velocity": [0.05, 0.03],
                                   "dispersivity": [8, 2]}},
            "sources": [{"at": [22, 22], "rate": 1, "during": [300.5, 300.6]}],
            "subdomains": {"site": {"x": {"from": 0, "to": 100, "cells": 25}, "y": across}}}
    results = run(case, tmp_path / "default")
    accurate = run(case, tmp_path / "accurate", "time.accuracy=1e-5")
    assert layered_sites.distance(results, accurate) < 2e-3
    assert results.summary["accuracy"]["error"] < 2e-3


def test_unequal_steps_across_an_interface_converge_at_second_order(tmp_path):
    case = column(300, [0], boundary=[{"side": "xmin", "value": "1 - cos(t/10)"}])
    answer = exact([(300, lambda t: 1 - np.cos(t / 10))], fixed=True)([300])[:, 0]
    runs = [run(case, tmp_path / str(accuracy), f"time.accuracy={accuracy}")
            for accuracy in (1e-3, 1e-4, 1e-5)]
    assert all(steps_of(each)["near"] > 1.5 * steps_of(each)["far"] for each in runs)
    errors = [np.abs(each.field()[2] - answer).max() for each in runs]
    order = -np.polyfit(np.log([steps_of(each)["near"] for each in runs]), np.log(errors), 1)[0]
    assert order > 1.8


def test_a_later_end_leaves_the_rising_curve_as_it_was(tmp_path):
    answer = exact([(100, one)], fixed=True)([100])[20, 0]
    assert answer < 1e-3
    probes = run(column(1e5, [20], boundary=HELD), tmp_path).table("probes")
    assert np.interp(100, probes["time"], probes["20"]) == pytest.approx(answer, rel=0.01)


def test_automatic_steps_beside_given_ones_follow_a_spill_inside_one_of_those(tmp_path):
    case = column(900, [1], velocity=0.002, output={"times": [1]},
                  boundary=[{"side": "xmin", "inflow": "t < 0.3 ? 1 : 0"}])
    results = run(case, tmp_path, "subdomains.far.steps=90")
    answer = exact([(0.3, one), (900, none)], velocity=0.002)
    assert miss(results, answer) < 5e-3
    assert results.field(time=1)[2].max() == pytest.approx(answer([1]).max(), rel=2e-3)
    assert steps_of(results)["far"] == 90 and results.summary["mass"]["error"] < 1e-12
    assert "automatic steps alone" in results.stdout


def test_given_windows_are_landed_on_and_split_further(tmp_path):
    results = run(column(900, [1], boundary=HELD), tmp_path, "time.windows=3")
    assert {300, 600, 900} < set(results.table("steps")["time"])


def test_the_summary_and_check_show_steps_and_errors(tmp_path):
    case = column(900, [1, 30], velocity=0.05, boundary=HELD)
    results = run(case, tmp_path)
    table, summary = results.table("steps"), results.summary
    assert len(table["time"]) == summary["windows"] == len(summary["sweeps"])
    for each in summary["subdomains"]:
        assert table[f"{each['name']} steps"].sum() == each["steps"]
        assert sum(each["schemes"].values()) == each["steps"]
        assert table[f"{each['name']} error"].max() == pytest.approx(each["error"])
    found = miss(results, exact([(900, one)], velocity=0.05, fixed=True))
    assert found / 10 < summary["accuracy"]["error"] < 1.5e-3
    assert "error in time about" in results.stdout
    printed = seam("check", case_path(case, tmp_path)).stdout
    assert re.findall(r"error control \(auto\); (\d+) up to", printed) == [
        f"{table[name][0]:.0f}" for name in ("near steps", "far steps")]


@pytest.mark.parametrize("setting, words", [
    ("output.times=[2]", "output at time 2 comes after only 0.2 steps"),
    ("boundary.0.value='t < 3 ? 1 : 0'", "boundary.0.value"),
    ("boundary.0.value={times: [400, 410], values: [1, 0]}", 'probe "0" bends'),
])
def test_given_steps_that_are_likely_far_off_get_a_warning(setting, words, tmp_path):
    case = column(900, [0], boundary=HELD)
    assert run(case, tmp_path, "subdomains.*.steps=90").summary["warnings"] == []
    warnings = run(case, tmp_path, "subdomains.*.steps=90", setting).summary["warnings"]
    assert any(words in warning for warning in warnings)


def resume(case, folder, *settings, status=0):
    done = seam("run", case_path(case, folder), "-o", folder / "out", "--resume",
                *overrides(settings), status=status)
    return Results(folder / "out", done)


def test_a_run_can_be_extended_to_any_later_time(tmp_path):
    case = column(10, [1, 30], boundary=HELD)
    warned = run(case, tmp_path).summary["warnings"]
    resume(case, tmp_path, "time.end=10.0001")
    results = resume(case, tmp_path, "time.end=7777.7")
    assert miss(results, exact([(7777.7, one)], fixed=True)) < 3e-3
    assert results.table("steps")["near steps"].sum() == steps_of(results)["near"]
    assert len(warned) == 1 and results.summary["warnings"] == []


@pytest.mark.parametrize("setting, key", [("time.accuracy=1e-4", "time.accuracy"),
                                          ("subdomains.far.steps=10", "subdomains.far.steps")])
def test_a_resumed_run_keeps_its_accuracy_and_its_automatic_steps(setting, key, tmp_path):
    case = column(10, [1], boundary=HELD)
    run(case, tmp_path)
    assert key in resume(case, tmp_path, "time.end=20", setting, status=2).stderr


def test_a_killed_run_goes_on_with_the_steps_of_an_unbroken_one(tmp_path):
    case = column(2000, [1, 30], velocity=0.05, coupling={"tolerance": 1e-10},
                  boundary=[{"side": "xmin", "inflow": "t - 100*floor(t/100) < 30 ? 1 : 0"}])
    expected = run(case, tmp_path / "whole")
    with Background(case, tmp_path) as running:
        wait_until((running.out / "checkpoint.bin").exists)
        running.process.kill()
    results = resume(case, tmp_path)
    assert "Going on from the checkpoint" in results.stderr
    assert_same_results(results, expected, 1e-7)
    assert steps_of(results) == steps_of(expected)


def test_automatic_steps_of_the_first_release_go_on_as_they_were(tmp_path):
    shutil.copytree(AUTO_CHECKPOINT / "results", tmp_path / "out")
    results = resume(AUTO_CHECKPOINT / "case.yaml", tmp_path, "time.end=2")
    assert "not controlled" in results.stderr and results.summary["accuracy"] is None
    given = run(AUTO_CHECKPOINT / "case.yaml", tmp_path / "given", "time.end=2",
                "subdomains.*.steps=200", "time.windows=2")
    assert results.summary["probes"] == pytest.approx(given.summary["probes"], rel=1e-6)


def test_a_checkpoint_of_version_2_goes_on_under_error_control(tmp_path):
    shutil.copytree(VERSION_2 / "results", tmp_path / "out")
    results = resume(VERSION_2 / "case.yaml", tmp_path, "time.end=9")
    assert "checkpoint at time 1," in results.stderr and results.summary["accuracy"]["error"] < 2e-3
    whole = run(VERSION_2 / "case.yaml", tmp_path / "whole", "time.end=9")
    assert results.summary["probes"] == pytest.approx(whole.summary["probes"], rel=2e-3)


@pytest.mark.parametrize("seed", [2, 3, 8, *(pytest.param(seed, marks=pytest.mark.slow)
                                             for seed in range(10, 40))])
def test_a_random_site_is_right_at_the_defaults_whatever_its_end(seed, tmp_path):
    default, error, later_end_error = layered_sites.compare(seed, tmp_path)
    assert error < 0.01 and later_end_error < 0.01
    assert default.summary["mass"]["error"] < 1e-11
