"""The Fortran module: that it mirrors seam.h, and the parts that the example does not use."""
import math
import re
import subprocess

import meshio
import pytest

from harness import ROOT, run
from swapping import FEATURES


def test_types_and_constants_match_the_header(tmp_path):
    header = re.sub(r"/\*.*?\*/", "", (ROOT / "proto/seam.h").read_text(), flags=re.S)
    c, declarations, fortran = [], [], []
    for body, name in re.findall(r"typedef struct \{(.*?)\} seam_(\w+);", header, re.S):
        declarations.append(f"type(c_{name}), target :: a_{name}")
        c.append(f'printf("{name} %zu\\n", sizeof(seam_{name}));')
        fortran.append(f"print *, '{name}', c_sizeof(a_{name})")
        for member in re.findall(r"(\w+)(?:\[\d+\]|\)\([^)]*\))?;", body):
            c.append(f'printf("{member} %zu %zu\\n", offsetof(seam_{name}, {member}), '
                     f"sizeof((seam_{name} *)0)->{member});")
            fortran.append(f"print *, '{member}', at(c_loc(a_{name}%{member})) - "
                           f"at(c_loc(a_{name})), c_sizeof(a_{name}%{member})")
    for body in re.findall(r"enum \{(.*?)\}", header, re.S):
        for constant in re.findall(r"^\s*(SEAM_\w+)", body, re.M):
            c.append(f'printf("{constant} %d\\n", {constant});')
            fortran.append(f"print *, '{constant}', {constant}")

    (tmp_path / "layout.c").write_text("\n".join(
        ["#include <seam.h>", "#include <stdio.h>", "int main(void) {", *c, "}"]))
    (tmp_path / "layout.f90").write_text("\n".join(
        ["use seam_c", "implicit none", *declarations, *fortran, "contains",
         "integer(c_intptr_t) function at(address)", "type(c_ptr) :: address",
         "at = transfer(address, at)", "end function", "end"]))
    printed = []
    for build in (["cc", f"-I{ROOT}/proto", "layout.c"],
                  ["gfortran", "-ffree-line-length-none", ROOT / "proto/fortran/seam_c.f90",
                   "layout.f90"]):
        subprocess.run(build, cwd=tmp_path, check=True)
        printed.append(subprocess.check_output(tmp_path / "a.out", text=True).split())
    assert printed[0] == printed[1]
    assert {"term_names", "commit", "flux_field", "SEAM_IS_NONLINEAR"} <= set(printed[0])


def triangles_beside_a_box(**options):
    return {"time": {"end": 20, "windows": 4}, "coupling": {"tolerance": 1e-10},
            "materials": {"sand": {"porosity": 1, "diffusion": 1}},
            "subdomains": {
                "triangles": {"command": [str(FEATURES)],
                              "options": {"start.values": [3, 5], **options}},
                "box": {"x": {"from": 1, "to": 2, "cells": 2},
                        "y": {"from": 0, "to": 1, "cells": 3}, "steps": 20}},
            "output": {"probes": {"touching": [0.9, 0.1], "apart": [0.1, 0.9]}}}


def test_a_mesh_options_ticks_properties_and_warnings_reach_the_other_side(tmp_path):
    results = run(triangles_beside_a_box(greeting="bonjour"), tmp_path)
    assert results.summary["probes"] == pytest.approx({"touching": 1, "apart": 5}, abs=1e-6)
    assert "bonjour" in results.stderr and "window 2 from 5.000" in results.stderr
    labels = [meshio.read(file).cell_data.get("label") for file in results.snapshots()[20]]
    assert labels[0][0].ravel().tolist() == [7, 8]


def test_what_a_parent_loses_its_daughter_gains(tmp_path):
    case = triangles_beside_a_box() | {"species": {"a": {"decay": 0.05, "daughters": {"b": 1}},
                                                   "b": {}}}
    parent, daughter = (each["mass"]["final"]
                        for each in run(case, tmp_path).summary["species"].values())
    assert parent == pytest.approx(4 / math.e, rel=0.1)  # the triangles' steps are long
    assert parent + daughter == pytest.approx(8, rel=1e-10)


def test_a_new_period_keeps_the_state_and_books_the_change_of_capacity(tmp_path):
    case = triangles_beside_a_box() | {"sources": [{"at": [1.5, 0.5], "rate": 0.1,
                                                    "during": [15, 20]}]}
    results = run(case, tmp_path)
    # By time 15 the touching triangle has come down from 3 to 1, and the other is still at 5.
    assert results.table("budget")["stored water"][-1] == pytest.approx(0.5 * (1 + 5), rel=1e-4)
    assert results.summary["mass"]["final"] == pytest.approx(4 + 3 + 0.5, rel=1e-4)
    assert results.summary["mass"]["error"] < 1e-12


@pytest.mark.parametrize("options, status, message", [
    ({"start.values": [3, -5]}, 2, "options.start.values.1: must not be negative"),
    ({"short": True}, 4, "width has 3 values, and needs 4")])
def test_errors_reach_the_user(tmp_path, options, status, message):
    assert message in run(triangles_beside_a_box(**options), tmp_path, status=status).stderr
