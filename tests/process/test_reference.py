"""Coupled runs of the paper's cases, against values from a separate implementation."""
import pytest
from harness import run

EQUAL = [2.7469228524e-2, 1.0522378632e-1, 9.0558678216e-2, 6.7001427986e-2]
SCHWARZ = [2.7472379951e-2, 1.0522378635e-1, 9.0558679740e-2, 6.7027212985e-2]
SCHUR = [2.7472406242e-2, 1.0522378635e-1, 9.0558679770e-2, 6.7027386651e-2]
SAME_STEPS = "subdomains.right.steps=100"
ROBIN = "coupling.robin=[0.08, 2.5]"


@pytest.mark.parametrize("settings, expected", [
    ([SAME_STEPS], EQUAL),
    ([SAME_STEPS, "time.windows=auto"], EQUAL),
    ([SAME_STEPS, "coupling.method=schur"], EQUAL),
    ([ROBIN], SCHWARZ),
    ([ROBIN, "coupling.solver=jacobi"], SCHWARZ),
    ([ROBIN, "coupling.solver=anderson"], SCHWARZ),
    ([ROBIN, "time.windows=25"], SCHWARZ),
    (["coupling.method=schur"], SCHUR),
    (["coupling.method=schur", "coupling.preconditioner=none", "time.windows=5"], SCHUR),
], ids=lambda value: " ".join(value) if isinstance(value[0], str) else "")
def test_two_domain_matches_its_reference(tmp_path, settings, expected):
    summary = run("two-domain.yaml", tmp_path, "coupling.tolerance=1e-12", *settings).summary
    found = [summary["mass"]["final"], summary["max"], *summary["probes"].values()]
    assert found == pytest.approx(expected, rel=1e-8)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["schwarz", "schur"])
def test_near_field_matches_its_reference(tmp_path, method):
    summary = run("near-field.yaml", tmp_path, f"coupling.method={method}").summary
    assert summary["mass"]["final"] == pytest.approx(1.6e-2, rel=1e-4)
    assert summary["probes"] == pytest.approx(
        {"waste": 1.115852e-2, "edz": 1.116403e-2, "rock": 1.107896e-2}, rel=1e-4)
    if method == "schwarz":
        assert sum(summary["sweeps"]) <= 3 * 200


@pytest.mark.slow
@pytest.mark.parametrize("method", ["schwarz", "schur"])
def test_surface_storage_is_near_its_single_answer(tmp_path, method):
    """Outside the vault its steps are five times those of the single run."""
    summary = run("surface-storage.yaml", tmp_path, f"coupling.method={method}").summary
    assert summary["mass"]["final"] == pytest.approx(88.5797, rel=1e-4)
    assert summary["probes"] == pytest.approx(
        {"waste": 0.993643, "filling": 0.0853920, "veil": 0.0259386}, rel=1e-3)


@pytest.mark.parametrize("method", ["schwarz", "schur"])
@pytest.mark.parametrize("span", [
    ["time.end=1e10", "time.windows=10"], pytest.param([], marks=pytest.mark.slow)])
def test_near_field_keeps_its_mass_at_a_loose_tolerance(tmp_path, method, span):
    results = run("near-field.yaml", tmp_path, "coupling.tolerance=1e-3",
                  f"coupling.method={method}", *span)
    _, volumes, values = results.field()
    mass = (results.field("capacity")[2] * volumes * values).sum()
    assert mass == pytest.approx(1.6e-2, rel=1e-10)
    assert abs(results.summary["mass"]["error"]) < 1e-10
    assert results.table("budget")["returned"][-1] > 1e-9 * mass
