"""What is wrong with a flow model, or with the case's use of it, is refused with the remedy."""
from dataclasses import replace

import numpy as np
import pytest

import flow_models as models
from harness import case_path, overrides, seam

GRID = models.dis([1] * 4, [1] * 3, levels=(2, 1, 0), domain=[0] + [1] * 23, convertible=True)
HEADS = 9 - GRID.centre[:, 0]
STEP = models.uniform(GRID, [1, 0, 0], heads=HEADS, packages={"WEL": [(6, -0.5, 2)]})
FILLING = models.uniform(GRID, [1, 0, 0], heads=HEADS, released=-0.1 * GRID.domain)


def refusal(folder, *settings):
    case = {"time": {"end": 3}, "flow": {"modflow6": "flow"},
            "materials": {"sand": {"porosity": 0.3}}}
    return seam("check", case_path(case, folder), *overrides(settings), status=2).stderr


@pytest.mark.parametrize("periods, words", [
    ([replace(STEP, left_out={"FLOW-JA-FACE"})], ["model.cbc", "FLOW-JA-FACE", "SAVE_FLOWS"]),
    ([replace(STEP, left_out={"WEL"})], ["model.cbc", "cell [1, 2, 3]", "SAVE_FLOWS"]),
    ([replace(STEP, heads=None)], ["model.cbc", "SAVE_SATURATION"]),
    ([replace(STEP, heads=-HEADS + 20)], ["model.hds", "different models"]),
    ([replace(STEP, flows={**STEP.flows, (5, 6): 1.2})], ["model.cbc", "does not balance", "IMS"]),
    ([replace(STEP, flows={**STEP.flows, (5, 6): np.nan})], ["model.cbc", "nan", "converge"]),
    ([STEP, None, STEP], ["model.cbc", "stress period 2 has no saved flow", "SAVE BUDGET ALL"]),
    ([[None, None, FILLING]], ["model.cbc", "only some of its steps", "SAVE BUDGET ALL"]),
    ([[FILLING, FILLING]], ["model.cbc", "ends at time 2", "time.end"]),
    ([], ["no budget file", "SAVE_FLOWS"])])
def test_flows_that_cannot_be_used(tmp_path, periods, words):
    models.write(tmp_path / "flow", GRID, *periods)
    text = refusal(tmp_path)
    assert [word for word in words if word not in text] == []


def test_a_last_period_that_was_not_saved_is_known_from_the_simulation(tmp_path):
    models.write(tmp_path / "flow", GRID, STEP)
    (tmp_path / "flow/mfsim.nam").write_text("BEGIN timing\n  TDIS6 'a.tdis'\nEND timing\n")
    (tmp_path / "flow/a.tdis").write_text("BEGIN dimensions\n  nper 2\nEND dimensions\n")
    assert "stress period 2 has no saved flow" in refusal(tmp_path)


@pytest.mark.parametrize("name", ["model.grb", "model.cbc", "model.hds"])
def test_a_file_that_is_cut_short_or_from_another_model(tmp_path, name):
    models.write(tmp_path / "flow", GRID, STEP)
    other = models.dis([1] * 5, [1] * 3)
    models.write(tmp_path / "other", other, models.uniform(other, [1, 0, 0], heads=np.ones(15)))
    file = tmp_path / "flow" / name
    file.write_bytes(file.read_bytes()[:-9])
    assert f"flow/{name}: it is cut short" in refusal(tmp_path)
    file.write_bytes((tmp_path / "other" / name).read_bytes())
    assert "different models" in refusal(tmp_path)


@pytest.mark.parametrize("setting, words", [
    ("flow.modflow6=nowhere", ["nowhere", "folder"]),
    ("packages.RIV={concentration: 1}", ["packages.RIV", "CHD, WEL"]),
    ("packages.wel={auxiliary: salt}", ["salt", "CONC"]),
    ("output.probes.a={cell: [1, 1, 1]}", ["[1, 1, 1] is not active"]),
    ("output.probes.a={cell: [1, 4, 1]}", ["up to [2, 3, 4]"]),
    ("output.probes.a=[1, 1, 7]", ["in no active cell"]),
    ("initial={layers: [1]}", ["1 values for 2 layers"]),
    ("subdomains={a: {cells: {layers: [1, 1]}}}", ["cell [2, 1, 1] is in none"]),
    ("subdomains={a: {}, b: {cells: {layers: [1, 2]}}}", ["subdomains.a", "no cells"]),
    ("boundary={side: xmin, value: 1}", ["boundary", "`packages` or `fixed`"])])
def test_a_case_that_does_not_fit_its_model(tmp_path, setting, words):
    models.write(tmp_path / "flow", GRID, STEP)
    text = refusal(tmp_path, setting)
    assert [word for word in words if word not in text] == []
