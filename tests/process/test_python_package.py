"""The Python package's side of the conversation, against a coordinator played by the test."""
import os
import random
import re
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor

import msgpack
import numpy as np
import pytest
import zmq

import seam
from harness import ROOT, run
from seam.message import Message, encode
from seam.responder import Responder
from swapping import python_code


class Ramp(seam.Subdomain):
    """Two cells of capacity 2, which gain 1 and 3 in a unit of time. Water runs along x."""

    def __init__(self, **changes):
        self.changes = changes

    def describe(self, case):
        mesh = seam.TensorMesh([[0, 1, 2], [0, 1]])
        return seam.Description(**{
            "corners": mesh.boundary.corners, "porosity": 2, "diffusion": 1, "width": 1,
            "flow": mesh.boundary.normal[:, 0], "cell": mesh.boundary.cell, "state": [1, 1, 99],
            "capacity": [2, 2], "volume": 1, "edges": mesh.edges, "term_names": ["sources"],
            "abilities": ["robin", "homogeneous", "checkpoint", "correct", "flux_field"],
            **self.changes})

    def couple(self, coupling, plan):
        plan.ticks, plan.slots = [1, 3], 2

    def solve(self, window):
        for dt in np.diff(window.time):
            window.state[:2] += dt * np.array([1, 3])
            window.term["sources"] += 8 * dt
            if window.flux_field is not None:
                window.flux_field[:] = 2
            window.step_done()
        window.trace, window.outflow = -window.data, window.inflow[..., ::-1]


def request(kind, body, sequence=1):
    return encode(kind, "run", sequence, body)


CONVERSATION = [
    ("setup", {"case": {"dimension": 2, "subdomain": {"steps": 4}, "probes": [[1.5, 0], [5, 5]]}}),
    ("couple", {"face": np.array([0, 1]), "conditions": ["robin"], "alpha": np.ones(2),
                "windows": 2, "length": 4, "steps": 2}),
    ("solve", {"window": 0, "condition": "robin", "data": np.arange(4), "inflow": np.arange(4) + 5,
               "outputs": np.array([0, 2.5, 4]), "measure": "history"}),
    ("commit", {"correction": np.array([0, 1]), "checkpoint": True})]


def converse(code, conversation):
    responder = Responder(code, lambda: None)
    return [responder.answer(Message(request(*each)))[1] for each in conversation]


def changed(kind, **keys):
    return [(each, {**body, **keys} if each == kind else body) for each, body in CONVERSATION]


def test_outputs_are_interpolated_and_the_end_includes_the_correction():
    description, ready, solved, committed = converse(Ramp(), CONVERSATION)
    assert (description["mass"], description["steps"], description["holds"].tolist()) == (
        4, 4, [4, 0])
    assert solved["trace"].ravel().tolist() == [0, -1, -2, -3] and solved["peak"] == 13
    assert solved["outflow"].ravel().tolist() == [5, 6, 7, 8]
    assert committed["fields"].tolist() == [[1, 1], [3.5, 8.5], [5, 13.5]]
    assert committed["budget"].tolist() == [[4, 0], [24, 20], [37, 32], [37, 32]]
    assert committed["probes"].tolist() == [[1], [4], [13.5]]
    assert committed["history"].tolist() == [[[2, 4], [2, 2], [2, 2]], [[5, 13], [2, 2], [2, 2]]]
    assert (committed["min"], committed["max"]) == (5, 13.5)


def test_norms_weigh_each_step_by_its_length():
    solved = converse(Ramp(), changed("solve", measure="norms"))[2]
    assert solved["norms"].tolist() == [1 * (4 + 16) + 3 * (25 + 169), 4 * 16]


def test_a_checkpoint_restores_the_whole_state():
    checkpoint = converse(Ramp(), CONVERSATION)[3]["checkpoint"]
    *_, committed = converse(Ramp(), [
        *CONVERSATION[:2], ("restore", {"window": 1, "checkpoint": checkpoint}),
        *changed("solve", window=1, outputs=None)[2:]])
    assert committed["checkpoint"].tolist() == [9, 26, 99]


@pytest.mark.parametrize("kind, key, value", [
    ("setup", "case", {"dimension": 4}), ("couple", "face", np.array([1, 0])),
    ("couple", "face", np.array([0, 6])), ("couple", "alpha", np.zeros(2)),
    ("couple", "conditions", ["neumann"]), ("couple", "steps", 0.5), ("couple", "length", 0),
    ("solve", "window", 1), ("solve", "condition", "dirichlet"), ("solve", "data", np.ones(3)),
    ("solve", "data", np.full(4, np.nan)), ("solve", "inflow", None), ("solve", "homogeneous", 1),
    ("solve", "outputs", np.array([5])), ("commit", "correction", b"odd")])
def test_a_bad_request_is_refused_by_its_key(kind, key, value):
    with pytest.raises(seam.Error, match=f'bad {kind}: "{key}"'):
        converse(Ramp(), changed(kind, **{key: value}))


@pytest.mark.parametrize("conversation", [CONVERSATION[1:], CONVERSATION + CONVERSATION[3:],
                                          changed("solve", homogeneous=True)])
def test_a_request_out_of_turn_is_refused(conversation):
    with pytest.raises(seam.Error, match="out of turn"):
        converse(Ramp(), conversation)


def test_damaged_frames_raise_only_seams_own_error():
    generator = random.Random(3)
    for _ in range(300):
        frames = [bytearray(request(*each)) for each in CONVERSATION]
        frame = generator.choice(frames)
        frame[generator.randrange(len(frame))] = generator.randrange(256)
        responder = Responder(Ramp(), lambda: None)
        try:
            for frame in frames:
                responder.answer(Message(bytes(frame)))
        except seam.Error as error:
            assert "coordinator" in error.text or "Plan.ticks" in error.text


@pytest.mark.parametrize("changes, message", [
    ({"width": [1, 2]}, r"Description.width has shape \(2,\), and needs \(6,\)"),
    ({"cell": None}, "Description.cell is missing"), ({"state": [1]}, "each of its cells"),
    ({"abilities": ["Robin"]}, "not an ability"), ({"edges": [[0, 1], [0, 1]]}, "make 2 cells")])
def test_a_mistake_in_the_description_is_named(changes, message):
    with pytest.raises(seam.Error, match=message):
        converse(Ramp(**changes), CONVERSATION)


@pytest.mark.parametrize("solve, error, message", [
    (lambda window: None, seam.Error, "step_done 0 times"),
    (lambda window: [window.step_done() for _ in range(3)], seam.Error, "more than 2"),
    (lambda window: [window.trace.fill(np.inf), window.step_done(), window.step_done()],
     seam.Diverged, "not finite")])
def test_a_mistake_in_a_solve_is_named(solve, error, message):
    code = Ramp()
    code.solve = solve
    with pytest.raises(error, match=message):
        converse(code, CONVERSATION)


@pytest.fixture
def router():
    with tempfile.TemporaryDirectory() as folder, zmq.Context() as context:
        with context.socket(zmq.ROUTER) as socket:
            socket.linger, socket.rcvtimeo = 0, 60000
            socket.bind(f"ipc://{folder}/socket")
            yield socket


def connection(router):
    return ["--connect", router.last_endpoint.decode(), "--name", "ramp"]


@pytest.mark.parametrize("frame, code, status, text", [
    (request(*CONVERSATION[0], 2), Ramp(), 1, '"sequence" is 2'),
    (msgpack.packb({"version": 2}), Ramp(), 1, "version 2 and this package speaks 1"),
    (request(*CONVERSATION[0]) + b"more", Ramp(), 1, "not MessagePack"),
    (request(*CONVERSATION[0]), Ramp(colour=1), 1, "TypeError")], ids=range(4))
def test_a_failure_is_sent_to_the_coordinator(router, capsys, frame, code, status, text):
    with ThreadPoolExecutor() as pool:
        served = pool.submit(seam.serve, code, connection(router))
        peer, hello = router.recv_multipart()
        for each in (request("ping", {}, 0), frame, request("stop", {})):
            router.send_multipart([peer, each])
        reply = msgpack.unpackb(router.recv_multipart()[1])
    assert msgpack.unpackb(hello)["name"] == "ramp"
    assert (reply["type"], reply["status"], served.result()) == ("error", status, status)
    assert text in reply["text"] and text in capsys.readouterr().err


def test_a_long_solve_ends_when_the_coordinator_is_gone(router):
    with subprocess.Popen([*python_code("tampers"), *connection(router)], text=True,
                          stdout=subprocess.PIPE, stderr=subprocess.PIPE) as program:
        conversation = [("setup", {"case": {"dimension": 2, "subdomain": {"options": "busy"}}}),
                        *changed("solve", inflow=None, measure=None)[1:3]]
        for sequence, each in enumerate(conversation, 1):
            router.send_multipart([router.recv_multipart()[0], request(*each, sequence)])
        assert program.stdout.readline() == "solving\n"
        router.close()
        assert program.wait(30) == 4 and "coordinator is gone" in program.stderr.read()


@pytest.mark.parametrize("environment, endpoint, status, message", [
    ({"SEAM_TIMEOUT": "0.05"}, "ipc://{}/none", 4, "no coordinator accepted us"),
    ({"SEAM_TIMEOUT": "soon"}, "ipc://{}/none", 2, "SEAM_TIMEOUT"),
    ({}, "nonsense", 2, "cannot connect"),
    ({}, "tcp://127.0.0.1:*", 2, "needs the run's keys"),
    ({"SEAM_KEYS": "secret"}, "tcp://127.0.0.1:*", 2, "does not hold three keys")])
def test_a_connection_that_cannot_be_made_is_explained(monkeypatch, capsys, environment, endpoint,
                                                       status, message):
    for name, value in environment.items():
        monkeypatch.setenv(name, value)
    with tempfile.TemporaryDirectory() as folder:
        assert seam.serve(Ramp(), ["--connect", endpoint.format(folder), "--name", "a"]) == status
    printed = capsys.readouterr().err
    assert message in printed and "secret" not in printed


def test_a_python_code_couples_over_tcp_with_curve(tmp_path):
    results = run("three-codes.yaml", tmp_path, "network.listen=127.0.0.1")
    assert results.summary["status"] == "finished"


def test_pip_installs_the_package_from_the_checkout(tmp_path):
    source = ROOT / "proto" / "python"
    before = sorted(source.iterdir())
    (tmp_path / "build.cfg").write_text(
        f"[build]\nbuild_base = {tmp_path}/build\n[egg_info]\negg_base = {tmp_path}\n")
    subprocess.run([sys.executable, "-m", "pip", "install", "--quiet", "--no-build-isolation",
                    "--no-index", "--no-deps", "--no-cache-dir", "--target", tmp_path / "site",
                    source], check=True,
                   env={**os.environ, "DIST_EXTRA_CONFIG": str(tmp_path / "build.cfg")})
    assert sorted(source.iterdir()) == before
    version = re.search(r'SEAM_VERSION "(.*)"', (ROOT / "proto/seam.h").read_text())[1]
    assert (tmp_path / "site" / f"seam-{version}.dist-info").is_dir()
    assert {path.name for path in (tmp_path / "site/seam").glob("*.*")} == {
        path.name for path in (source / "seam").glob("*.*")}
