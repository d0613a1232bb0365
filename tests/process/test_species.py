"""Decay chains and storage, against exact and independent solutions."""
import sys

import numpy as np
import pytest
import yaml
from scipy.integrate import solve_ivp
from scipy.linalg import expm

import flow_models as models
from harness import CONFIGS, ROOT, Results, case_path, run, seam

UNIT = {"from": 0, "to": 1, "cells": 1}


def column(*pieces):
    """Subdomains along x, each as (from, to, cells)."""
    return {f"part{i}": {"x": {"from": low, "to": high, "cells": cells}, "y": UNIT}
            for i, (low, high, cells) in enumerate(pieces)}


def closed_box(species, end, **material):
    return {"time": {"end": end}, "species": species, "subdomains": column((0, 1, 2), (1, 2, 2)),
            "materials": {"sand": {"porosity": 0.5, "diffusion": 1 / end, **material}}}


def outcome(results):
    """summary.json's species, whose budgets must close."""
    species = results.summary["species"]
    assert max(each["mass"]["error"] for each in species.values()) < 1e-10
    return species


def masses(results):
    return np.array([each["mass"]["final"] for each in outcome(results).values()])


def one_of(results, name):
    return Results(results.folder / "species" / name)


def bateman(half_lives, time):
    """Of a straight chain with distinct half-lives, from one mole of its first."""
    rate = np.log(2) / np.array(half_lives)
    return np.array([rate[:n].prod() * sum(
        np.exp(-rate[i] * time) / np.delete(rate[:n + 1] - rate[i], i).prod()
        for i in range(n + 1)) for n in range(len(rate))])


def chain(half_lives):
    return {f"n{i}": {"half_life": life, "daughters": {f"n{i + 1}": 1} if life != half_lives[-1]
                      else {}} for i, life in enumerate(half_lives)}


@pytest.mark.parametrize("accuracy, tolerance", [
    (1e-3, 1e-4), (1e-5, 1e-6)])
def test_a_closed_box_follows_bateman_over_eight_decades(tmp_path, accuracy, tolerance):
    lives = [1e6, 1e-2, 1e5, 3e4]
    case = closed_box(chain(lives), 1e6, initial={"n0": 1}, retardation={"n1": 5, "n2": 30})
    results = run(case, tmp_path, f"time.accuracy={accuracy}")
    assert masses(results) == pytest.approx(bateman(lives, 1e6), rel=tolerance, abs=0)
    assert results.summary["subdomains"][0]["steps"] < 40 / np.sqrt(accuracy)


def test_faint_daughters_are_right_on_their_own_scale(tmp_path):
    species = {name: {"decay": 1e-5, "daughters": {after: 1}} for name, after in zip("abc", "bcd")}
    results = run(closed_box({**species, "d": {}}, 1, initial={"a": 1}), tmp_path)
    assert masses(results) == pytest.approx([1, 1e-5, 1e-10 / 2, 1e-15 / 6], rel=2e-3, abs=0)


def test_a_chain_takes_given_steps_beside_automatic_ones(tmp_path):
    case = closed_box(chain([3, 2, 5]), 6, initial={"n0": 1})
    results = run(case, tmp_path, "subdomains.part0.steps=60")
    assert masses(results) == pytest.approx(bateman([3, 2, 5], 6), rel=2e-3)


def test_branches_and_equal_rates_reach_every_store(tmp_path):
    species = {"c": {}, "a": {"decay": 1, "daughters": {"b": 0.6, "c": 0.3}},
               "b": {"decay": 1, "daughters": {"c": 1}}}
    case = closed_box(species, 3, initial={"a": 1}, solubility={"a": 0.2}, bulk_density=2,
                      freundlich={"b": {"kf": 0.3, "exponent": 0.6}}, kd={"c": 1},
                      immobile={"porosity": 0.2, "exchange": 0.1})
    exact = expm(3 * np.array([[-1, 0, 0], [0.6, -1, 0], [0.3, 1, 0]]))[:, 0]
    assert masses(run(case, tmp_path)) == pytest.approx(exact, rel=2e-3)


NITRIFICATION = {
    "time": {"end": 200},
    "species": {"NH4": {"decay": 0.005, "daughters": {"NO2": 1}},
                "NO2": {"decay": 0.1, "daughters": {"NO3": 1}}, "NO3": {}},
    "materials": {"soil": {"porosity": 1, "velocity": [1, 0], "diffusion": 0.18,
                           "retardation": {"NH4": 2}}},
    "boundary": [{"side": "xmin", "inflow": {"NH4": 1}}],
    "subdomains": column((0, 60, 240), (60, 250, 760)),
    "output": {"probes": {f"x{x}": [x + 0.125, 0.5] for x in (25, 75, 100)}}}


def layered_chain(layers, rates, speed, points, time):
    """[species][point] by Laplace's transform, which is exact in each layer, and a Fourier series.

    Each layer is (end, D, [retardation]). Water enters with concentration 1 of the first species.
    """
    count = len(rates)

    def transform(s):
        modes, start = [], 0
        for end, diffusion, retardation in layers:
            loss = np.diag(retardation * (s + rates)) - np.diag((retardation * rates)[:-1], -1)
            values, vectors = np.linalg.eig(loss)
            root = np.sqrt(speed**2 + 4 * diffusion * values)
            slope = np.concatenate([speed - root, speed + root]) / (2 * diffusion)
            modes.append((np.tile(vectors, 2), slope, np.repeat([start, end], count), diffusion))
            start = end

        def at(layer, x):
            """The concentration and the diffusive flux, as rows over all the coefficients."""
            vectors, slope, origin, diffusion = modes[layer]
            rows = np.zeros((2, count, len(layers), 2 * count), complex)
            rows[0, :, layer] = vectors * np.exp(slope * (x - origin))
            rows[1, :, layer] = -diffusion * slope * rows[0, :, layer]
            return rows.reshape(2, count, -1)

        joints = [row for i, (end, *_) in enumerate(layers[:-1])
                  for row in at(i, end) - at(i + 1, end)]
        matrix = np.vstack([speed * at(0, 0)[0] + at(0, 0)[1], *joints, at(-1, start)[1]])
        weights = np.linalg.solve(matrix, speed / s * np.eye(len(matrix))[0])
        ends = [each[0] for each in layers]
        return np.array([at(np.searchsorted(ends, x), x)[0] @ weights for x in points]).T

    # Abate and Whitt's (1995) series, with the last partial sums averaged.
    terms = [(-1)**k * transform((9 + 1j * np.pi * k) / time).real for k in range(120)]
    sums = (np.cumsum(terms, axis=0) - terms[0] / 2)[-12:]
    while len(sums) > 1:
        sums = (sums[1:] + sums[:-1]) / 2
    return np.exp(9) / time * sums[0]


def probes(results):
    return np.array([list(each["probes"].values()) for each in outcome(results).values()])


@pytest.mark.slow
def test_nitrification_matches_its_laplace_inversion(tmp_path):
    exact = layered_chain([(250, 0.18, np.array([2, 1, 1]))], np.array([0.005, 0.1, 0]), 1,
                          [25.125, 75.125, 100.125], 200)
    assert probes(run(NITRIFICATION, tmp_path)) == pytest.approx(exact, rel=0.01)


def layered_column():
    soil = {"porosity": 1, "velocity": [1, 0]}
    return {"time": {"end": 12},
            "species": {"a": {"decay": 0.1, "daughters": {"b": 1}},
                        "b": {"decay": 0.3, "daughters": {"c": 1}}, "c": {"decay": 0.02}},
            "materials": {"first": {**soil, "diffusion": 0.5, "retardation": {"a": 2, "c": 3}},
                          "second": {**soil, "diffusion": 1, "retardation": {"b": 4, "c": 1.5}}},
            "zones": [{"material": "first"}, {"material": "second", "x": [4, 12]}],
            "boundary": [{"side": "xmin", "inflow": {"a": 1}}],
            "subdomains": column((0, 4, 40), (4, 12, 80)),
            "output": {"probes": {f"x{x}": [x + 0.05, 0.5] for x in (2, 4, 7)}}}


LAYERED_ANSWER = ([(4, 0.5, np.array([2, 1, 3])), (12, 1, np.array([1, 4, 1.5]))],
                  np.array([0.1, 0.3, 0.02]), 1, [2.05, 4.05, 7.05], 12)


@pytest.mark.parametrize("settings", [
    ["coupling.method=schwarz"], pytest.param(["coupling.method=schur"], marks=pytest.mark.slow),
    ["subdomains.part0.steps=120", "subdomains.part1.steps=80", "scheme.advection=tvd"]])
def test_a_chain_crosses_layers_that_sorb_differently(tmp_path, settings):
    results = run(layered_column(), tmp_path, *settings)
    assert probes(results) == pytest.approx(layered_chain(*LAYERED_ANSWER), rel=3e-3)


def test_the_python_example_carries_a_chain(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT / "proto/python"))
    case = layered_column()
    case["subdomains"]["part1"]["command"] = [
        sys.executable, str(ROOT / "subdomain/examples/finite_volume.py")]
    results = run(case, tmp_path, "subdomains.*.steps=120", "scheme.advection=upwind")
    assert probes(results) == pytest.approx(layered_chain(*LAYERED_ANSWER), rel=0.05)


def waste_beside_clay(**waste):
    return {"time": {"end": 2e5}, "subdomains": column((-0.01, 0, 1), (0, 200, 400)),
            "materials": {"waste": {"porosity": 0.5, "diffusion": 1, "solubility": 1e-3,
                                    "initial": 1, **waste},
                          "clay": {"porosity": 0.2, "diffusion": 1e-3}},
            "zones": [{"material": "clay"}, {"material": "waste", "x": [-0.01, 0]}],
            "output": {"times": [5e4], "probes": {"waste": [-0.005, 0.5]}}}


def released(results, time):
    budget = results.table("budget")
    return np.interp(time, budget["time"], budget["part0 -> part1"])


@pytest.mark.parametrize("method", ["schwarz", pytest.param("schur", marks=pytest.mark.slow)])
def test_waste_stays_at_its_solubility_until_it_is_used_up(tmp_path, method):
    results = run(waste_beside_clay(), tmp_path, f"coupling.method={method}")
    curve = results.table("probes")
    last = curve["time"][curve["waste"] > 0.999e-3].max()
    assert released(results, 5e4) == pytest.approx(2e-3 * np.sqrt(2e-4 * 5e4 / np.pi), rel=2e-3)
    assert last == pytest.approx(np.pi / 2e-4 * (0.004995 / 2e-3)**2, rel=5e-3)
    assert curve["waste"].max() <= 1e-3 and results.summary["mass"]["error"] < 1e-10


def test_isotopes_share_their_solubility_by_their_moles(tmp_path):
    """Water flushes one cell, in which one of two isotopes decays."""
    case = closed_box({"U-234": {"decay": 0.3}, "U-238": {}}, 10, diffusion=0, velocity=[0.5, 0],
                      solubility={"U": 0.2}, initial={"U-234": 3, "U-238": 1})
    case.update(subdomains=column((0, 1, 1)), scheme={"advection": "upwind"},
                output={"probes": {"cell": [0.5, 0.5]}})

    def change(_, mass):
        return -0.5 * mass * min(2, 0.2 / mass.sum()) - [0.3, 0] * mass

    exact = solve_ivp(change, (0, 10), [1.5, 0.5], rtol=1e-10, atol=1e-14).y[:, -1]
    results = run(case, tmp_path)
    assert masses(results) == pytest.approx(exact, rel=3e-3)
    assert one_of(results, "U-238").table("probes")["cell"][0] == pytest.approx(0.05)


@pytest.mark.parametrize("storage, sorbed", [
    ({"kd": 0.4}, lambda c: 0.4 * c),
    ({"freundlich": {"kf": 0.3, "exponent": 0.7}}, lambda c: 0.3 * c**0.7),
    ({"langmuir": {"kl": 5, "sites": 0.2}}, lambda c: c / (1 + 5 * c))])
def test_a_flushed_column_fills_to_its_isotherm(tmp_path, storage, sorbed):
    case = {"time": {"end": 40}, "subdomains": column((0, 1, 5), (1, 2, 5)),
            "materials": {"sand": {"porosity": 0.3, "velocity": [1, 0], "diffusion": 0.1,
                                   "bulk_density": 1.6, **storage}},
            "boundary": [{"side": "xmin", "inflow": 0.5}]}
    mass = run(case, tmp_path).summary["mass"]
    assert mass["final"] == pytest.approx(2 * (0.3 * 0.5 + 1.6 * sorbed(0.5)), rel=1e-4)
    assert mass["error"] < 1e-10


@pytest.mark.parametrize("storage, modflow", [
    ({"freundlich": {"kf": 0.3, "exponent": 0.7}}, [0.0061346, 0.015688, 0.013073, 0.0041484]),
    ({"langmuir": {"kl": 100, "sites": 0.003}}, [0.026965, 0.0076436, 0.0010098, 2.3437e-5]),
    ({"immobile": {"kd": 1, "exchange": 0.01}}, [0.010892, 0.009499, 0.0076195, 0.0040915])])
def test_mt3dms_problem_2_matches_modflow(tmp_path, storage, modflow):
    """MODFLOW 6's values are extrapolated from 512 and 1,024 steps in each period."""
    case = {"time": {"end": 830}, "subdomains": column((0, 4.8, 30), (4.8, 16.16, 71)),
            "materials": {"sand": {"porosity": 0.37, "velocity": [0.037, 0], "diffusion": 0.037,
                                   "bulk_density": 1.587, **storage}},
            "boundary": [{"side": "xmin", "inflow": {"times": [0, 160], "values": [0.05, 0]}}],
            "scheme": {"diffusion": "lumped", "advection": "upwind"},
            "output": {"probes": {"x8": [8.08, 0.5]}}}
    curve = run(case, tmp_path).table("probes")
    found = np.interp([243.75, 327.5, 495, 830], curve["time"], curve["x8"])
    assert found == pytest.approx(modflow, abs=3e-3 * max(modflow))


def test_immobile_zones_exchange_and_decay_at_their_own_rates(tmp_path):
    zones = [{"porosity": 0.2, "exchange": 0.3},
             {"kd": 0.5, "exchange": 0.05, "decay": 0.01, "initial": 2, "source": 0.1}]
    case = closed_box({}, 5, initial=1, decay=0.2, bulk_density=2, immobile=zones)
    del case["species"]
    gain = np.array([[-0.35 - 0.1, 0.3, 0.05, 0], [0.3, -0.3 - 0.04, 0, 0],
                     [0.05, 0, -0.05 - 0.01, 0.1], [0, 0, 0, 0]])
    capacity = np.array([0.5, 0.2, 1, 1])
    exact = expm(5 * gain / capacity[:, None]) @ [1, 0, 2, 1]
    summary = run(case, tmp_path).summary
    assert summary["max"] == pytest.approx(exact[0], rel=1e-3)
    assert summary["mass"]["final"] == pytest.approx(2 * (capacity @ exact - 1), rel=1e-3)
    assert summary["mass"]["error"] < 1e-10


def test_a_held_cell_fills_no_immobile_zone(tmp_path):
    case = closed_box({}, 200, immobile={"porosity": 0.25, "exchange": 0.3})
    del case["species"]
    case["fixed"] = [{"x": [-10, 10], "concentration": 3, "during": [0, 100]}]
    assert run(case, tmp_path).summary["max"] == pytest.approx(3 * 0.5 / 0.75, rel=1e-3)


def test_a_run_goes_on_from_its_checkpoint_and_a_rerun_leaves_no_species_behind(tmp_path):
    lives = [3, 2, 5]
    case = closed_box(chain(lives), 2, initial={"n0": 1}, solubility=0.1)
    results = run(case, tmp_path)
    seam("run", case_path(case, tmp_path), "-o", results.folder, "--resume", "--set", "time.end=6")
    assert masses(results) == pytest.approx(bateman(lives, 6), rel=2e-3)
    assert (np.diff(one_of(results, "n2").table("budget")["time"]) > 0).all()
    seam("report", results.folder)
    assert "ingrowth" in (results.folder / "report.html").read_text()
    del case["species"], case["materials"]["sand"]["initial"]
    run(case, tmp_path)
    assert not (results.folder / "species").exists()


@pytest.mark.parametrize("species, material, message", [
    ({"a": {"decay": 1, "daughters": {"b": 1}}, "b": {"decay": 1, "daughters": {"a": 0.5}}}, {},
     "b -> a -> b is a cycle"),
    ({"a": {"decay": 1, "daughters": {"b": 0.7, "c": 0.4}}, "b": {}, "c": {}}, {},
     'the shares of "a" add up to 1.1'),
    ({"radium": {"decay": 1, "daughters": {"radn": 1}}, "radon": {}}, {}, 'did you mean "radon"'),
    ({"a": {}}, {"retardation": {"zinc": 2}}, 'unknown species "zinc"'),
    ({"a": {}}, {"decay": 1}, "give that under species.NAME"),
    ({"a": {}}, {"kd": 1}, "bulk_density"),
    ({"a": {}}, {"kd": 1, "retardation": {"a": 2}}, 'contradicts "retardation"')])
def test_mistakes_are_refused_by_name(tmp_path, species, material, message):
    assert message in run(closed_box(species, 1, **material), tmp_path, status=2).stderr


def test_a_program_that_knows_no_species_is_refused_before_the_run(tmp_path):
    case = yaml.safe_load((CONFIGS / "example-c.yaml").read_text()) | {"species": {"a": {}}}
    assert 'lacks the ability "species"' in run(case, tmp_path, status=2).stderr


@pytest.mark.parametrize("steps", ["auto", 400])
def test_named_entries_have_their_own_columns_and_their_water(tmp_path, steps):
    case = {"time": {"end": 4}, "subdomains": column((0, 1, 4), (1, 2, 4)), "initial": 2,
            "materials": {"sand": {"porosity": 0.3, "conductivity": 1, "diffusion": 0.1}},
            "flow": {"boundary": [{"side": "xmin", "flux": -1}, {"side": "xmax", "head": 0}]},
            "wells": [{"at": [0.6, 0.5], "rate": -0.25, "name": "supply"},
                      {"at": [1.6, 0.5], "rate": -0.125}],
            "boundary": [{"side": "xmin", "inflow": 2}, {"side": "xmax", "name": "river"}]}
    results = run(case, tmp_path, f"subdomains.*.steps={steps}")
    summary = results.summary
    terms = {name: mass for name, mass in summary["mass"]["terms"].items() if mass}
    assert terms == pytest.approx({"boundary xmin": 8, "supply": -2, "wells": -1, "river": -5},
                                  rel=1e-4)
    assert summary["water_out"] == pytest.approx({"river": 0.625})
    if steps == "auto":
        assert results.table("rates")["supply concentration"] == pytest.approx(2, rel=1e-4)


def test_release_rates_follow_the_steps_and_add_up_to_the_budget(tmp_path):
    case = closed_box({"a": {"decay": 1}}, 5, initial=1)
    results = one_of(run(case, tmp_path), "a")
    rates = results.table("rates")
    time = np.append(0, rates["time"])
    assert rates["decay"] == pytest.approx(np.diff(np.exp(-time)) / np.diff(time), rel=2e-3)
    assert rates["decay"] @ np.diff(time) == pytest.approx(results.table("budget")["decay"][-1])
    assert len(time) > 4 * results.summary["windows"]


def test_a_chain_with_stores_goes_through_the_periods_of_a_flow_model(tmp_path):
    grid = models.dis([0.5] * 60, [1])
    flow = models.write(tmp_path / "flow", grid, models.uniform(grid, [0.25, 0, 0], length=2),
                        [models.uniform(grid, [-0.25, 0, 0], length=2)])
    lives = [3, 2, 5]
    case = {"time": {"end": 4}, "flow": flow, "species": chain(lives),
            "initial": {"n0": "exp(-(x-14)^2/2)"}, "subdomains": {"all": {"split": 2}},
            "materials": {"sand": {"porosity": 0.25, "dispersivity": [0.3, 0],
                                   "solubility": {"n0": 0.5}, "retardation": {"n1": 3},
                                   "immobile": {"porosity": 0.1, "exchange": 0.1}}}}
    results = run(case, tmp_path)
    start = results.summary["species"]["n0"]["mass"]["initial"]
    assert masses(results) == pytest.approx(start * bateman(lives, 4), rel=1e-3)
    assert (one_of(results, "n2").folder / "concentration.ucn").exists()
