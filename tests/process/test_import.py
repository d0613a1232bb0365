"""`seam import modflow6` writes a case that means what the model does, or refuses it by name."""
import re
import struct

import numpy as np
import pytest
from harness import seam
from importer import cli
from landfill import ACTIVE, SHAPE, Landfill, binary_array, numbers

VALUES = np.round(np.random.default_rng(1).uniform(0.1, 0.4, SHAPE), 4)
END = 7300


@pytest.fixture
def model(tmp_path):
    return Landfill(tmp_path)


def test_the_case_is_short_and_has_no_steps(model):
    case = model.case()
    assert case.pop("flow")["modflow6"] == {
        "grid": "model/flow/valley.dis.grb", "budget": "model/flow/valley.cbc",
        "heads": "model/flow/valley.hds"}
    assert case == {
        "version": 1, "title": "landfill", "time": {"end": END, "unit": "d"},
        "units": {"length": "m"}, "scheme": {"advection": "upwind"},
        "materials": {"aquifer": {"porosity": {"layers": [0.25, 0.2]},
                                  "dispersivity": [30, 3, 0.3]}},
        "packages": {"RIVER": {"auxiliary": "CHLORIDE"}},
        "sources": [{"name": "leachate",
                     "cells": {"layers": [1, 1], "rows": [6, 7], "columns": [7, 8]},
                     "rate": {"times": [0, 730, 1460, END], "values": [3000, 3000, 0, 0],
                              "interpolation": "linear"}}],
        "output": {"every": 365,
                   "probes": {"supply": {"cell": [2, 4, 15]}, "bank": {"cell": [1, 7, 19]}}}}


def test_every_form_of_an_array_gives_the_same_values(model):
    model.file("half.txt").write_text("# a remark\n" + numbers(VALUES / 2).replace(" ", ", "))
    model.file("whole.bin").write_bytes(binary_array(VALUES))
    model.file("layers.bin").write_bytes(binary_array(VALUES[0]) + binary_array(VALUES[1]))
    model.file("lower.bin").write_bytes(binary_array(VALUES[1] * 4))
    fortran = numbers([f"{value:.4e}".replace("e", "D") for value in VALUES.flat])
    model.write("mst", GRIDDATA=f"porosity; internal factor 0 iprn 3; {fortran} a remark")
    model.write("ic", GRIDDATA="STRT; OPEN/CLOSE 'half.txt' FACTOR 2")
    model.write("dsp", GRIDDATA="ALH; OPEN/CLOSE whole.bin (BINARY); "
                "ATH1; OPEN/CLOSE .\\LAYERS.BIN (binary); "
                f"ATH2 LAYERED; INTERNAL; {numbers(VALUES[0])}; "
                "OPEN/CLOSE lower.bin FACTOR 0.25 (BINARY); ALV; INTERNAL; 240*1.5 240*2.5")
    case = model.case()
    material = case["materials"]["aquifer"]
    along, across, upward, vertical, across_vertical = material["dispersivity"]
    for value in material["porosity"], case["initial"], along, across, upward, across_vertical:
        assert model.field(value)[ACTIVE] == pytest.approx(VALUES[ACTIVE], rel=1e-14)
    assert vertical == {"layers": [1.5, 2.5]}


def test_files_as_windows_saves_them_give_the_same_case(model):
    plain = model.case()
    model.replace("fmi", "../flow/valley.cbc", "..\\FLOW\\Valley.cbc")
    for index, path in enumerate(sorted(model.folder.iterdir())):
        text = "! é\r\n" + path.read_text().replace("\n", "\r\n").replace("  ", "\t")
        path.write_bytes(text.encode(["utf-8-sig", "utf-16", "cp1252"][index % 3]))
    assert model.case() == plain


def test_sorption_decay_and_diffusion_are_per_bulk_volume(model):
    arrays = "POROSITY; CONSTANT 0.25; BULK_DENSITY; CONSTANT 1500; DISTCOEF; CONSTANT 5e-4; "
    model.write("mst", OPTIONS="SORPTION linear; FIRST_ORDER_DECAY",
                GRIDDATA=arrays + "DECAY; CONSTANT 0.01; DECAY_SORBED; CONSTANT 0.002")
    model.write("dsp", OPTIONS="XT3D_OFF", GRIDDATA="DIFFC; CONSTANT 1e-4")
    case = model.case()
    assert case["materials"]["aquifer"] == pytest.approx(
        {"porosity": 0.25, "bulk_density": 1500, "kd": 5e-4, "decay": 0.004, "diffusion": 2.5e-5})
    assert case["scheme"]["diffusion"] == "lumped"

    model.write("mst", OPTIONS="SORPTION linear; ZERO_ORDER_DECAY",
                GRIDDATA=arrays + "DECAY; CONSTANT -2; DECAY_SORBED; CONSTANT -0.001")
    assert model.case()["materials"]["aquifer"]["source"] == pytest.approx(2)


def test_each_domain_counts_by_its_share_of_the_volume(model):
    model.write("mst", OPTIONS="SORPTION langmuir; FIRST_ORDER_DECAY", GRIDDATA=(
        "POROSITY; CONSTANT 0.2; BULK_DENSITY; CONSTANT 2000; DISTCOEF; CONSTANT 3; "
        "SP2; CONSTANT 0.007; DECAY; CONSTANT 0.01; DECAY_SORBED; CONSTANT 0.01"))
    model.add("ist", "clay", OPTIONS="SORPTION", GRIDDATA=(
        "POROSITY; CONSTANT 0.4; VOLFRAC; CONSTANT 0.25; ZETAIM; CONSTANT 0.002; CIM; CONSTANT 5; "
        "BULK_DENSITY; CONSTANT 1000; DISTCOEF; CONSTANT 0.014"))
    assert model.case()["materials"]["aquifer"] == {
        "porosity": 0.15, "bulk_density": 1750, "langmuir": {"kl": 3, "sites": 0.006},
        "decay": 0.01, "dispersivity": [30, 3, 0.3],
        "immobile": {"porosity": 0.1, "kd": 0.002, "exchange": 0.002, "decay": 0, "initial": 5}}
    model.path.unlink()
    model.replace("mst", "0.01\nEND", "0\nEND")
    assert "a rate other than DECAY with LANGMUIR" in model.refusal()


def test_each_immobile_domain_is_a_zone(model):
    for name, share in ("clay", 0.25), ("silt", 0.5):
        model.add("ist", name, GRIDDATA=f"POROSITY; CONSTANT 0.4; VOLFRAC; CONSTANT {share}; "
                                        "ZETAIM; CONSTANT 0.002")
    material = model.case()["materials"]["aquifer"]
    assert material["porosity"] == {"layers": [0.0625, 0.05]}
    assert material["immobile"] == [{"porosity": 0.1, "exchange": 0.002},
                                    {"porosity": 0.2, "exchange": 0.002}]


def random_list(random, periods, repeats):
    """PERIOD blocks that leave periods out, and the rows that hold in each period."""
    pool = np.argwhere(ACTIVE)[random.choice(ACTIVE.sum(), random.choice([2, 30]), replace=False)]
    contents, holding, rows = {}, [], []
    for period in range(1, periods + 1):
        if random.random() < 0.8:
            cells = pool[random.choice(len(pool), random.integers(len(pool) + 1), replace=repeats)]
            rows = [(cell, random.choice(["0", "2", "7.5", "ramp", "stairs"]),
                     random.choice(["1", "1", "3", "stairs"])) for cell in cells]
            contents[f"PERIOD_{period}"] = ";".join(
                "{} {} {} {} 9 {}".format(*cell + 1, value, factor) for cell, value, factor in rows)
        holding.append(rows)
    return contents, holding


@pytest.mark.parametrize("seed", range(3))
def test_lists_keep_their_value_in_each_cell_at_each_time(model, seed):
    random, periods = np.random.default_rng(seed), 5 + 10 * (seed % 2)
    model.write("tdis", DIMENSIONS=f"NPER {periods}", PERIODDATA="100 1 1;" * periods)
    model.write("ts", ATTRIBUTES="NAMES ramp stairs; METHODS linearend stepwise; SFACS 2 1",
                TIMESERIES="-100 0 1; 130 3e30 4; 420 3.0E30 0.5; 1900 1000 3e30")
    options = "AUXILIARY other factor; AUXMULTNAME factor; TS6 FILEIN landfill.ts"
    fixed, held = random_list(random, periods, repeats=False)
    sources, loaded = random_list(random, periods, repeats=True)
    model.add("cnc", "held", OPTIONS=options, **fixed)
    model.write("src", OPTIONS=options, **sources)
    case = model.case()
    for time in np.arange(5, 100 * periods, 50):
        series = {"ramp": time + 100, "stairs": 1 if time < 130 else 4 if time < 420 else 0.5}
        expected = np.full((2, *SHAPE), np.nan)
        for total, rows in zip(expected, (held[time // 100], loaded[time // 100])):
            for cell, value, factor in rows:
                total[tuple(cell)] = np.nan_to_num(total[tuple(cell)]) + \
                    float(series.get(value, value)) * float(series.get(factor, factor))
        np.testing.assert_allclose(model.total(case["fixed"], "concentration", time), expected[0])
        np.testing.assert_allclose(np.nan_to_num(model.total(case["sources"], "rate", time)),
                                   np.nan_to_num(expected[1]))


def test_lists_may_be_external_or_binary_and_observations_name_budget_columns(model):
    model.file("first.txt").write_text("1 6 7 5 tank\n1 6 8 6 'old pit'\n")
    model.file("held.bin").write_bytes(struct.pack("<3id3id", 1, 5, 5, 2.5, 2, 5, 6, 2.5))
    model.write("src.obs", CONTINUOUS_FILEOUT_x="leak SRC TANK")
    model.write("src", OPTIONS="BOUNDNAMES; OBS6 FILEIN src.obs", PERIOD_1="OPEN/CLOSE first.txt",
                PERIOD_2="")
    model.add("cnc", "pond", PERIOD_2="OPEN/CLOSE held.bin (BINARY)")
    case = model.case()
    assert case["sources"] == [
        {"name": "leak", "cells": [[1, 6, 7]], "rate": 5, "during": [0, 1825]},
        {"name": "leachate", "cells": [[1, 6, 8]], "rate": 6, "during": [0, 1825]}]
    assert case["fixed"] == [{"name": "pond", "cells": [[1, 5, 5], [2, 5, 6]],
                              "concentration": 2.5, "during": [1825, END]}]


@pytest.mark.parametrize("method, later", [("stepwise", 1), ("linear", 1 + 4000 / END)])
def test_recharge_takes_arrays_and_array_series(model, method, later):
    model.write("ssm", FILEINPUT="rain SPC6 FILEIN landfill.spc")
    model.write("spc", OPTIONS="READASARRAYS; TAS6 FILEIN landfill.tas",
                PERIOD_1=f"CONCENTRATION; INTERNAL; {numbers(VALUES[0])}",
                PERIOD_2="CONCENTRATION TIMEARRAYSERIES salt")
    zones = np.round(VALUES[1], 1)
    model.file("zones.txt").write_text(numbers(zones))
    model.write("tas", ATTRIBUTES=f"NAME salt; METHOD {method}; SFAC 10",
                TIME_0="OPEN/CLOSE zones.txt", TIME_7300="OPEN/CLOSE zones.txt FACTOR 2")
    entries = model.case()["packages"]["RAIN"]
    for time, expected in (100, VALUES[0]), (4000, 10 * later * zones):
        assert model.total(entries, "concentration", time)[ACTIVE] == \
            pytest.approx(np.broadcast_to(expected, SHAPE)[ACTIVE])


def test_a_boundary_is_found_by_its_number_and_keeps_its_concentration(model):
    model.write("ssm", FILEINPUT="RAIN SPC6 FILEIN landfill.spc")
    model.write("spc", DIMENSIONS="MAXBOUND 240", PERIOD_1="1 CONCENTRATION 4; 2 CONCENTRATION 5",
                PERIOD_2="2 CONCENTRATION 6")
    first, second = (list(cell + 1) for cell in np.argwhere(ACTIVE)[:2])
    assert model.case()["packages"]["RAIN"] == [
        {"cells": [first], "concentration": 4},
        {"cells": [second], "concentration": {"times": [0, 1825], "values": [5, 6]}}]


def test_mixed_water_without_solute_evaporates(model):
    model.write("ssm", FILEINPUT="SUPPLY SPC6 FILEIN landfill.spc MIXED")
    model.write("spc", DIMENSIONS="MAXBOUND 1", PERIOD_1="1 CONCENTRATION 0")
    assert model.case()["packages"] == {"SUPPLY": {"evaporates": True}}
    model.path.unlink()
    model.replace("spc", "CONCENTRATION 0", "CONCENTRATION 2")
    assert "cannot represent MIXED" in model.refusal()


def test_the_mirrored_tensor_is_kept_aloud_unless_a_later_modflow_ran_the_model(model):
    assert "delete that line for the right tensor" in model.run_import().stderr
    assert "mirrored_dispersion: true" in model.path.read_text()
    model.file("mfsim.lst").write_text("MODFLOW 6\n  VERSION 6.10.0 01/02/2028\n")
    assert "mirrored_dispersion" not in model.case()["flow"]


def test_output_times_and_periods_follow_the_transport_model(model):
    model.write("tdis", OPTIONS="TIME_UNITS years; START_DATE_TIME 2001-02-03",
                DIMENSIONS="NPER 3", PERIODDATA="15 4 2; 10 5 1; 10 5 1")
    model.write("oc", PERIOD_1="SAVE CONCENTRATION STEPS 2 3; SAVE BUDGET ALL",
                PERIOD_2="SAVE CONCENTRATION FIRST; PRINT CONCENTRATION LAST")
    case = model.case()
    assert case["output"]["times"] == pytest.approx([3, 7, 17, 25, 27])
    assert case["flow"]["periods"] == [15, 10]
    assert case["time"] == {"end": 35, "unit": "yr", "start": "2001-02-03"}


def test_a_coupled_simulation_gives_the_same_case(model):
    apart = model.case()
    model.couple()
    assert model.case() == apart


def test_thickstrt_needs_the_saturation(model):
    model.couple()
    model.replace("valley.npf", "END OPTIONS", "THICKSTRT\nEND OPTIONS")
    model.run_import()
    model.path.unlink()
    budget = model.folder / "valley.cbc"
    budget.write_bytes(budget.read_bytes().replace(b"DATA-SAT", b"DATA-NEW"))
    assert "add SAVE_SATURATION" in model.refusal()


def save_only_the_last_step(model, stored):
    """As if the first period's flow were the ninth step's, with a storage term."""
    path = model.root / "flow" / "valley.cbc"
    storage = struct.pack("<2i16s4i3d", 1, 1, b"STO-SS".rjust(16), 20, 12, -2, 1, 1825, 1825, 1825)
    content = storage + (stored * ACTIVE).tobytes() + path.read_bytes()
    for term in b"STO-SS FLOW-JA-FACE DATA-SPDIS DATA-SAT WEL RIV RCHA".split():
        content = content.replace(struct.pack("<2i16s", 1, 1, term.rjust(16)),
                                  struct.pack("<2i16s", 9, 1, term.rjust(16)))
    path.write_bytes(content)


def test_one_saved_step_stands_for_a_period_only_if_the_flow_is_steady(model):
    model.couple()
    save_only_the_last_step(model, 0.0)
    model.run_import()
    model.path.unlink()
    model.replace("valley.riv", "END OPTIONS", "TS6 FILEIN stage.ts\nEND OPTIONS")
    assert "SAVE BUDGET ALL" in model.refusal()


def test_transient_flow_must_be_saved_at_every_step(model):
    save_only_the_last_step(model, 0.01)
    assert "lacks time steps of stress period 1" in model.refusal()


@pytest.mark.parametrize("name, old, new, message", [
    ("nam", "END", "SFT6 a\nLKT6 b\nEND", "SFT (transport in streams), or LKT"),
    ("nam", "DIS6", "DISU6", "DISU"),
    ("nam", "ADV6 landfill.adv", "", "ADV6"),
    ("nam", "FMI6 landfill.fmi", "", "needs a flow model"),
    ("mfsim.nam", "END EXCHANGES", "GWT6-GWT6 x landfill b\nEND", "GWT-GWT"),
    ("mfsim.nam", "END MODELS", "GWE6 heat.nam heat\nEND", "GWE6; to import one alone"),
    ("adv", "upstream", "central", "landfill.adv:2: Seam cannot represent SCHEME CENTRAL"),
    ("adv", "END", "NEW_OPTION\nEND", "the option NEW_OPTION"),
    ("ic", "BEGIN", "BEGIN NEW\nEND\nBEGIN", "a block NEW"),
    ("ic", "STRT", "STRT NETCDF", "NETCDF"),
    ("ic", "CONSTANT 0", "INTERNAL\n479*0", "STRT has 479 of its 480 values"),
    ("ic", "END GRIDDATA", "", "has no END"),
    ("src", "BEGIN PERIOD", "BEGN PERIOD", "has no BEGIN"),
    ("mst", "0.25", "0,25", "decimals with a point"),
    ("mst", "0.25", "25", "POROSITY is 25 in cell [1, 1, 9]"),
    ("mst", "END GRIDDATA", "DECAY\nCONSTANT 1\nEND\nBEGIN OPTIONS\nZERO_ORDER_DECAY\nEND",
     "cannot represent ZERO_ORDER_DECAY"),
    ("ssm", "AUX", "AUXMIXED", "AUXMIXED"),
    ("ssm", "chloride", "salt", "no auxiliary variable SALT"),
    ("ssm", "RIVER", "LAKE", "no flows of a package LAKE"),
    ("src", "END OPTIONS", "HIGHEST_SATURATED\nEND", "HIGHEST_SATURATED"),
    ("src", "1 6 7", "1 1 1", "cell [1, 1, 1] is inactive"),
    ("src", "1 6 7", "1 6 21", "the column is 21"),
    ("ts", "7300", "7000", "LEAK runs from 0 to 7000"),
    ("obs", "CONCENTRATION 2 4 15", "FLOW-JA-FACE 2 4 15 2 4 16", "FLOW-JA-FACE"),
    ("fmi", "END", "GWFMOVER FILEIN x\nEND", "GWFMOVER"),
    ("fmi", "valley.cbc", "valley.bud", "run the flow model"),
    ("dis", "CONSTANT 12", "CONSTANT 13", "differs from the flow model's"),
])
def test_refusals_name_what_is_refused(model, name, old, new, message):
    model.replace(name, old, new)
    assert message in model.refusal()


@pytest.mark.parametrize("count", [60, pytest.param(2000, marks=pytest.mark.slow)])
def test_damaged_input_is_imported_or_refused_and_never_a_crash(model, count):
    random = np.random.default_rng(count)
    model.replace("ssm", "END SOURCES", "END\nBEGIN FILEINPUT\nRAIN SPC6 FILEIN landfill.spc\nEND")
    model.write("spc", DIMENSIONS="MAXBOUND 240", PERIOD_1="1 CONCENTRATION 4")
    paths = [*sorted(model.folder.iterdir()), *sorted(model.root.glob("flow/*.[cg][br][cb]"))]
    words = [b"", b"-1", b"0", b"1e308", b"nan", b"99999999999", b"'", b"\n", b"\xff" * 4, b"END"]
    for path in random.choice(paths, count):
        whole = path.read_bytes()
        spots = list(re.finditer(rb"[!-~]+|[^!-~\s]{4}", whole[:3000]))
        start, end = spots[random.integers(len(spots))].span()
        path.write_bytes(whole[:start] + words[random.integers(len(words))] + whole[end:])
        assert cli.main(model.folder, model.path) in (0, 2)
        path.write_bytes(whole)


def test_density_and_damaged_flow_files_are_refused(model):
    model.couple()
    budget = model.file("valley.cbc")
    budget.write_bytes(budget.read_bytes()[:-8])
    assert "valley.cbc is cut short" in model.refusal()
    model.replace("valley.nam", "END PACKAGES", "BUY6 valley.buy\nEND")
    assert "BUY (flow that depends on density)" in model.refusal()


def test_one_of_several_models_can_be_picked(model):
    model.replace("mfsim.nam", "END MODELS", "GWT6 landfill.nam nitrate\nEND")
    assert "--model landfill or --model nitrate" in model.refusal()
    assert model.case("--model", "NITRATE")["title"] == "nitrate"


def test_an_import_replaces_only_an_unedited_import(model):
    model.write("ic", GRIDDATA=f"STRT; INTERNAL; {numbers(VALUES)}")
    array = model.path.parent / model.case()["initial"]["file"]
    seam("import", "modflow6", model.root, "-o", model.path)
    for path in array, model.path:
        imported = path.read_bytes()
        path.write_bytes(imported + b"\n")
        assert "not as an import left it" in model.run_import(status=2).stderr
        assert path.read_bytes() == imported + b"\n"
        path.write_bytes(imported)
    model.write("ic", GRIDDATA="STRT; CONSTANT 1")
    assert model.case()["initial"] == 1 and not array.exists()
