"""The Python package's side of the conversation, against a coordinator played by the test."""
import ctypes.util
import os
import pydoc
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import msgpack
import numpy as np
import pytest
import zmq

import seam
from harness import BUILD, ROOT, run
from seam import native
from swapping import header_structs, python_code


@pytest.fixture(autouse=True)
def library(monkeypatch):
    monkeypatch.setenv("SEAM_LIBRARY", os.environ.get("SEAM_LIBRARY", f"{BUILD}/lib/libseam.so.1"))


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


CONVERSATION = [
    ("setup", {"case": {"dimension": 2, "subdomain": {"steps": 4}, "probes": [[1.5, 0], [5, 5]]}}),
    ("couple", {"face": np.array([0, 1]), "conditions": ["robin"], "alpha": np.ones(2),
                "windows": 2, "length": 4, "steps": 2}),
    ("solve", {"window": 0, "condition": "robin", "data": np.arange(4), "inflow": np.arange(4) + 5,
               "outputs": np.array([0, 2.5, 4]), "measure": "history"}),
    ("commit", {"correction": np.array([0, 1]), "checkpoint": True})]


def changed(kind, **keys):
    return [(each, {**body, **keys} if each == kind else body) for each, body in CONVERSATION]


class Coordinator:
    def __init__(self, socket):
        self.socket, self.sequence = socket, 0
        self.arguments = ["--connect", socket.last_endpoint.decode(), "--name", "ramp"]

    def hear(self):
        self.peer, frame = self.socket.recv_multipart()
        return {key: np.frombuffer(value).tolist() if isinstance(value, bytes) else value
                for key, value in msgpack.unpackb(frame).items()}

    def say(self, kind, body):
        self.sequence += 1
        message = {"version": 1, "type": kind, "run": "run", "sequence": self.sequence, **body}
        self.socket.send_multipart([self.peer, msgpack.packb(
            message, default=lambda array: array.astype(float).tobytes())])

    def play(self, conversation):
        """The replies, up to the first error."""
        replies = [self.hear()]
        for request in conversation:
            self.say(*request)
            replies.append(self.hear())
            if replies[-1]["type"] == "error":
                return replies[1:]
        self.say("stop", {})
        return replies[1:]


@contextmanager
def coordinating(**options):
    with tempfile.TemporaryDirectory() as folder, zmq.Context() as context:
        with context.socket(zmq.ROUTER) as socket:
            for name, value in {"linger": 0, "rcvtimeo": 60000, **options}.items():
                setattr(socket, name, value)
            socket.bind(f"ipc://{folder}/socket")
            yield Coordinator(socket)


def converse(code, conversation, status=0):
    with coordinating() as coordinator, ThreadPoolExecutor() as pool:
        replies = pool.submit(coordinator.play, conversation)
        assert seam.serve(code, coordinator.arguments) == status
        return replies.result()


def test_the_structs_mirror_the_header(tmp_path):
    mirrors = {struct.__name__: struct for struct in vars(native).values()
               if isinstance(struct, type) and issubclass(struct, ctypes.Structure)}
    structs = header_structs(ROOT / "proto", tmp_path)
    del structs["seam_pool"]
    assert structs == {
        name: {member: (getattr(struct, member).offset, getattr(struct, member).size)
               for member, _ in struct._fields_} for name, struct in mirrors.items()}
    assert native.load().seam_version().decode() == seam.__version__


def test_help_gives_the_shapes():
    assert "[face][corner][dimension]" in pydoc.render_doc(seam.Description)
    assert "[step][slot][coupled face]" in pydoc.render_doc(seam.Window)


def test_outputs_are_interpolated_and_the_end_includes_the_correction():
    description, ready, solved, committed = converse(Ramp(), CONVERSATION)
    assert (description["mass"], description["steps"], description["holds"]) == (4, 4, [4, 0])
    assert (ready["ticks"], ready["slots"]) == ([1, 3], 2)
    assert solved["trace"] == [0, -1, -2, -3] and solved["peak"] == 13
    assert solved["outflow"] == [5, 6, 7, 8]
    assert committed["fields"] == [1, 1, 3.5, 8.5, 5, 13.5]
    assert committed["budget"] == [4, 0, 24, 20, 37, 32, 37, 32]
    assert committed["probes"] == [1, 4, 13.5]
    assert committed["history"][:6] == [2, 4, 2, 2, 2, 2]
    assert (committed["min"], committed["max"]) == (5, 13.5)


def test_norms_weigh_each_step_by_its_length():
    solved = converse(Ramp(), changed("solve", measure="norms"))[2]
    assert solved["norms"] == [1 * (4 + 16) + 3 * (25 + 169), 4 * 16]


@pytest.mark.parametrize("release", ["this", "first"])
def test_a_checkpoint_restores_the_whole_state(release):
    checkpoint = {"this": converse(Ramp(), CONVERSATION)[3]["checkpoint"], "first": [5, 13.5, 99]}
    *_, committed = converse(Ramp(), [
        *CONVERSATION[:2], ("restore", {"window": 1, "checkpoint": np.array(checkpoint[release])}),
        *changed("solve", window=1, outputs=None)[2:]])
    assert committed["checkpoint"][-3:] == [9, 26, 99]


def test_the_code_runs_in_the_callers_thread_and_may_keep_what_it_is_given():
    class Keeper(Ramp):
        def describe(self, case):
            self.case, self.thread = case, threading.current_thread()
            return super().describe(case)

        def solve(self, window):
            self.window = window
            super().solve(window)

    options = {"count": 3, "ratio": 0.5, "on": True, "none": None, "név": ["é", np.ones(2)]}
    converse(code := Keeper(), changed("setup", case={"dimension": 2, "subdomain": options}))
    assert code.thread is threading.current_thread()
    assert repr(code.case["subdomain"]) == repr(options)
    assert code.window.state.tolist() == [5, 13, 99] and code.window.time.tolist() == [0, 1, 4]


def test_arrays_may_be_in_any_order_in_memory():
    values = np.asfortranarray([[1, 2, 3], [4, 5, 6]])
    description = converse(Ramp(properties={"head": values}), CONVERSATION[:1])[0]
    assert np.frombuffer(description["properties"][0]["values"]).tolist() == [1, 2, 3, 4, 5, 6]


def assert_reported(capsys, code, conversation, status, text):
    reply = converse(code, conversation, status)[-1]
    assert (reply["type"], reply["status"]) == ("error", status)
    assert text in reply["text"] and text in capsys.readouterr().err
    return reply


def test_a_bad_request_is_refused_by_its_key(capsys):
    assert_reported(capsys, Ramp(), changed("solve", data=np.ones(3)), 1, '"data" has 3 values')


@pytest.mark.parametrize("changes, text", [
    ({"width": [1, 2]}, "Description.width has shape (2,), and needs (6,)"),
    ({"cell": None}, "Description.cell is missing"), ({"state": [1]}, "each of its cells"),
    ({"cell": 2}, '"cell" is 2'), ({"steps": -1}, "Description.steps is -1"),
    ({"abilities": ["Robin"]}, "not an ability"), ({"edges": [[0, 1], [0, 1]]}, "make 2 cells"),
    ({"colour": 1}, "TypeError")])
def test_a_mistake_in_the_description_is_named(capsys, changes, text):
    assert_reported(capsys, Ramp(**changes), CONVERSATION, 1, text)


@pytest.mark.parametrize("solve, status, text", [
    (lambda window: None, 1, "step_done 0 times"),
    (lambda window: [window.step_done() for _ in range(3)], 1, "step_done 3 times"),
    (lambda window: setattr(window, "trace", [0]), 1, "Window.trace has shape (1,)"),
    (lambda window: [window.trace.fill(np.inf), window.step_done(), window.step_done()],
     3, "stopped being finite")])
def test_a_mistake_in_a_solve_is_named(capsys, solve, status, text):
    code = Ramp()
    code.solve = solve
    assert_reported(capsys, code, CONVERSATION, status, text)


def test_a_rejection_keeps_its_key_and_a_long_text_is_cut(capsys):
    class Picky(Ramp):
        def describe(self, case):
            raise seam.BadInput("é" * 5000, "subdomain.options")

    reply = assert_reported(capsys, Picky(), CONVERSATION, 2, "é" * 2047)
    assert reply["key"] == "subdomain.options"


@contextmanager
def busy_program(coordinator, requests, options=None):
    """A program that has had that many requests. The third sets it solving."""
    with subprocess.Popen([*python_code("busy"), *coordinator.arguments], text=True,
                          stdout=subprocess.PIPE, stderr=subprocess.PIPE) as program:
        conversation = [("setup", {"case": {"dimension": 2, "subdomain": {"options": options}}}),
                        *changed("solve", inflow=None, measure=None)[1:3]]
        coordinator.hear()
        for request in conversation[:requests]:
            coordinator.say(*request)
            assert program.stdout.readline() if request[0] == "solve" else coordinator.hear()
        try:
            yield program
        finally:
            program.kill()


def test_a_long_solve_ends_when_the_coordinator_is_gone():
    with coordinating() as coordinator, busy_program(coordinator, 3) as program:
        coordinator.socket.close()
        assert program.wait(30) == 4 and "is gone" in program.stderr.read()


@pytest.mark.parametrize("requests", [2, 3], ids=["idle", "solving"])
def test_ctrl_c_reaches_the_program(requests):
    with coordinating() as coordinator, busy_program(coordinator, requests) as program:
        program.send_signal(signal.SIGINT)
        assert program.wait(30) == 130 and program.stderr.read() == ""


def test_heartbeats_are_answered_while_the_global_lock_is_held():
    with coordinating(heartbeat_ivl=100, heartbeat_timeout=1200) as coordinator:
        with busy_program(coordinator, 3, "locked"):
            assert coordinator.hear()["text"] == "woke up"


@pytest.mark.parametrize("environment, endpoint, status, message", [
    ({"SEAM_TIMEOUT": "0.05"}, "ipc://{}/none", 4, "no coordinator answered"),
    ({"SEAM_TIMEOUT": "soon"}, "ipc://{}/none", 2, "SEAM_TIMEOUT"),
    ({}, "nonsense", 2, "cannot connect"),
    ({}, "tcp://127.0.0.1:*", 2, "needs the run's keys"),
    ({"SEAM_KEYS": "secret"}, "tcp://127.0.0.1:*", 2, "are damaged")])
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


def test_pip_installs_the_package_and_seam_tells_it_where_the_library_is(tmp_path):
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

    settings = ["subdomains.*.steps=4",
                f"subdomains.right.command=[env, PYTHONPATH={tmp_path}/site, {sys.executable}, -B, "
                f"{ROOT}/subdomain/examples/finite_volume.py]"]
    if "SEAM_SANITIZED" not in os.environ:
        del os.environ["SEAM_LIBRARY"]
    assert run("example-c.yaml", tmp_path, *settings).summary["status"] == "finished"


@pytest.mark.skipif(ctypes.util.find_library("seam") is not None, reason="Seam is installed")
def test_a_missing_or_older_library_is_explained(tmp_path):
    shutil.copytree(ROOT / "proto/python/seam", tmp_path / "seam")
    done = subprocess.run(
        [sys.executable, "-B", ROOT / "tests/process/codes/busy.py", "--connect=-", "--name=a"],
        env={"PYTHONPATH": tmp_path, "PATH": tmp_path, "SEAM_LIBRARY": "libm.so.6"},
        capture_output=True, text=True)
    assert done.returncode == 1 and "set SEAM_LIBRARY" in done.stderr
    assert "libm.so.6: is older than this package" in done.stderr
