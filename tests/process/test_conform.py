"""`seam conform` passes sound programs, and names the fault of each that is wrong on purpose."""
import re
import sys

import pytest

from harness import BUILD, CONFIGS, ROOT, overrides, seam
from swapping import FAULTY, FIRST_RELEASE, python_code

STEP_CHECKS = ["order in time", "unequal steps"]
OTHER_PROBLEM = "materials.ground.porosity=0.5"  # spares a test the offers of physics


def conform(command, *settings, status, options=()):
    """{check: (verdict, text)}"""
    done = seam("conform", *options, *overrides(settings), "--", *command, status=status)
    found = re.findall(r"^(ok|FAILED|skipped) +([a-z ]+)(.*(?:\n {9}.*)*)", done.stdout, re.M)
    assert len(found) == 22
    return {check: (verdict, " ".join(text.lstrip(":").split())) for verdict, check, text in found}


def with_verdict(outcome, wanted):
    return [check for check, (verdict, _) in outcome.items() if verdict == wanted]


@pytest.mark.parametrize("program, skipped", [
    ("seam-subdomain", []),
    ("seam-example-c", ["homogeneous solves", "dirichlet balance", "species", "new flow"]),
    ("seam-example-fortran", ["species"]),
    (FIRST_RELEASE, ["homogeneous solves", "dirichlet balance", "species", "new flow",
                     *STEP_CHECKS]),
    pytest.param("seam-example-python", [], marks=pytest.mark.slow),
    pytest.param("seam-example-fenicsx", ["dirichlet balance", "correction", "species", "new flow"],
                 marks=pytest.mark.slow)])
def test_every_shipped_program_conforms(program, skipped):
    outcome = conform([program], status=0)
    assert with_verdict(outcome, "skipped") == skipped
    assert outcome["signs"] == ("ok", "against a known solution")


@pytest.mark.parametrize("program, settings", [
    ("seam-subdomain", ["scheme.advection=tvd"]),
    ("seam-subdomain", ["scheme.diffusion=lumped", "subdomains.tested.x.ratio=1.2"]),
    ("seam-subdomain", ["materials.ground.diffusion=0"]),
    ("seam-subdomain", ["materials.ground.decay=3", "subdomains.tested.steps=auto"]),
    ("seam-subdomain", ["materials.ground.diffusion=1+x*y", "subdomains.tested.steps=45"]),
    ("seam-example-c", ["subdomains.tested.z={from: 0, to: 1, cells: 3, ratio: 2}",
                        "output.probes.inside=[0.4, 0.3, 0.2]",
                        "materials.ground={porosity: 0.4, diffusion: 0.8}"])])
def test_sound_programs_conform_with_other_schemes_and_coefficients(program, settings):
    conform([program], *settings, status=0)


@pytest.mark.slow
def test_a_program_conforms_on_a_users_case_with_flow():
    outcome = conform(["seam-subdomain"], status=0,
                      options=["--case", CONFIGS / "near-field.yaml", "--subdomain", "repository"])
    assert "by direction only" in outcome["signs"][1]


@pytest.mark.slow
def test_a_program_with_its_own_mesh_velocity_and_steps_conforms():
    outcome = conform(python_code("variants"), "subdomains.tested.options={angle: 0.5, "
                      "box: [[0, 3, 4], [0, 2, 5]], stream: sin(x*y), ticks: [3, 1, 2]}", status=0)
    assert with_verdict(outcome, "skipped") == ["known answer", "other physics", "species",
                                                "new flow", *STEP_CHECKS]


@pytest.mark.parametrize("fault, failed, explanation", [
    ("neumann-only", ["description"], "neither `robin`"),
    ("drifts", ["repeatable solves"], "window's start"),
    ("clips", ["linearity"], "declare the ability `nonlinear`"),
    ("keeps-sources", ["homogeneous solves"], "no sources"),
    ("inward-trace", ["signs", "mass balance"], "should be negative"),
    ("inward-flow", ["signs", "mass balance"], "positive outward"),
    ("halved-neumann", ["signs"], "should be near 1"),
    ("stale-alpha", ["new alpha"], "when alpha is tripled"),
    ("leaks", ["mass balance"], "the stored mass changes by"),
    ("leaks-under-dirichlet", ["dirichlet balance"], "In a dirichlet window"),
    ("never-commits", ["commit"], "start of the next window"),
    ("own-state", ["correction", "checkpoint"], "drop the ability `correct`"),
    ("ignores-source", ["known answer"], "its mean r.n"),
    ("ignores-boundary", ["known answer"], "its mean r.n"),
    ("ignores-initial", ["known answer"], "an initial mass of 0"),
    ("ignores-velocity", ["known answer"], "an outward velocity of"),
    ("wrong-porosity", ["known answer"], "a porosity of 0.5"),
    ("wrong-diffusion", ["known answer"], "its mean r.n"),
    ("ignores-retardation", ["other physics"], "retardation, but its answer stays the same"),
    ("halves-decay", ["other physics"], "decay, but its answer does not change as"),
    ("ignores-ingrowth", ["species"], "its only daughter gains"),
    ("mirrors-held", ["species"], "not born where and when"),
    ("starts-again", ["new flow"], "Go on from the `state`"),
    ("crashes", ["array shapes"], "exited with status 7"),
    ("exits-with-1", ["shutdown"], "exited with status 1"),
    ("ignores-stop", ["shutdown"], "still running"),
    ("outlives-coordinator", ["lost coordinator"], "still running")])
def test_each_fault_fails_its_own_check(fault, failed, explanation):
    patient = fault not in ("ignores-stop", "outlives-coordinator")
    late = ("stale-alpha", "leaks-under-dirichlet", "own-state", "exits-with-1", "keeps-sources")
    outcome = conform([FAULTY, fault], f"network.timeout={15 if patient else 3}",
                      *[OTHER_PROBLEM] * (fault in late or not patient), status=4)
    assert with_verdict(outcome, "FAILED") == failed
    assert explanation in outcome[failed[0]][1]


@pytest.mark.parametrize("fault, skipped", [
    ("none", []), ("clips-and-says-so", ["linearity", "homogeneous solves"]),
    ("no-robin", ["new alpha"])])
def test_what_a_program_does_not_claim_is_not_held_against_it(fault, skipped):
    outcome = conform([FAULTY, fault], status=0)
    assert with_verdict(outcome, "skipped") == skipped + STEP_CHECKS


@pytest.mark.parametrize("option, check, explanation", [
    ("flaw: stale-factor", "order in time", "does not fall"),
    pytest.param("flaw: planned-step", "order in time", "does not fall", marks=pytest.mark.slow),
    pytest.param("flaw: own-steps", "order in time", "taken for zero", marks=pytest.mark.slow),
    ("flaw: equal-steps", "unequal steps", "steps of three lengths"),
    ("order: 2", "order in time", "gives its `order` as 2")])
def test_a_false_claim_to_take_any_steps_fails(option, check, explanation):
    outcome = conform(python_code("variants"), f"subdomains.tested.options={{{option}}}",
                      OTHER_PROBLEM, status=4)
    assert with_verdict(outcome, "FAILED") == [check] and explanation in outcome[check][1]


@pytest.mark.parametrize("how, message, key, check, words", [
    ("cut", "solved", "trace", "array shapes", '"trace"'),
    pytest.param("cut", "description", "width", "handshake", '"width"', marks=pytest.mark.slow),
    pytest.param("cut", "committed", "budget", "array shapes", '"budget"', marks=pytest.mark.slow),
    ("zero", "committed", "fields", "probes and fields", "runs from 0 to 0"),
    ("roll", "committed", "probes", "probes and fields", "in its cell"),
    ("raise", "committed", "fields", "probes and fields", "adds up to")])
def test_a_spoiled_array_is_named(how, message, key, check, words):
    outcome = conform(python_code("tampers", how, message, key, BUILD / "bin/seam-subdomain"),
                      status=4)
    assert with_verdict(outcome, "FAILED") == [check] and words in outcome[check][1]


def test_a_program_that_never_says_hello_fails_the_handshake_with_its_log():
    outcome = conform(["sh", "-c", "echo no licence found; exit 3"], status=4)
    assert with_verdict(outcome, "FAILED") == ["handshake"]
    assert "no licence found" in outcome["handshake"][1]
    assert with_verdict(outcome, "ok") == []


@pytest.mark.parametrize("options, message", [
    (["--set", "subdomains.tested.options.order=2"], "subdomain.options: not supported"),
    (["--set", "subdomains.tested.stpes=2"], "in the built-in case"),
    (["--case", CONFIGS / "two-domain.yaml"], "--subdomain, such as left"),
    (["--case", CONFIGS / "two-domain.yaml", "--subdomain", "right"], "two-domain.yaml:15: source")
])
def test_a_case_that_cannot_be_used_is_the_users_mistake(options, message):
    assert message in seam("conform", *options, "--", "seam-example-c", status=2).stderr


@pytest.mark.slow
def test_the_manuals_python_code_conforms(tmp_path):
    listing = re.search(r"```python\n(.*?)```", (ROOT / "docs/swapping.md").read_text(), re.S)[1]
    (tmp_path / "tank.py").write_text(listing)
    conform(["env", f"PYTHONPATH={ROOT}/proto/python", sys.executable, "-B", tmp_path / "tank.py"],
            status=0)
