"""Starting subdomains in each way, on loopback, and the diagnosis of each way that one can fail."""
import os
import re
import signal
import socket
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
import zmq

import stand_in
from harness import BUILD, Results, case_path, run, seam
from watching import ending, running, wait_until, working_in

SUBDOMAIN = str(BUILD / "bin" / "seam-subdomain")
AWKWARD = ["two words", "it's", '"$HOME"', "`id`;", "a\\b!", "", "*", "é\n"]


def case(command=None, launch=None, **network):
    """The recorded case, with a command and a launch for its left subdomain."""
    tree = yaml.safe_load((stand_in.RECORDING / "conversation.yaml").read_text())
    del tree["flow"], tree["materials"]["sand"]["conductivity"]
    tree["materials"]["sand"]["velocity"] = [0.25, 0]
    given = {"command": command, "launch": launch}
    tree["subdomains"]["left"].update({key: value for key, value in given.items() if value})
    return {**tree, "network": {"restarts": 0, **network}}


def flawed(flaw):
    return [sys.executable, stand_in.__file__, flaw]


def script(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("#!/bin/sh\n" + text)
    path.chmod(0o755)
    return str(path)


def failure(tree, folder, status=4):
    with running(tree, folder) as process:
        said = ending(process, status)
    assert wait_until(lambda: not working_in(folder), 5)
    return said


@pytest.fixture(scope="module")
def answer(tmp_path_factory):
    return run(case(), tmp_path_factory.mktemp("local")).summary["mass"]["final"]


def assert_finishes(process, folder, answer):
    said = ending(process, 0)
    assert Results(folder / "out").summary["mass"]["final"] == answer
    assert wait_until(lambda: not working_in(folder), 5)
    return said


@pytest.mark.parametrize("flaw, words", [
    ("version", "protocol version 2, but Seam"),
    ("babbles", "not a MessagePack map"),
    ("misnamed", 'no subdomain is called "nobody"'),
    ("returns", "name taken twice"),
    ("dies", "on stand-in-host was killed by signal 9"),
    ("exits", "on stand-in-host exited with status 7"),
    ("fails", "failed: no licence"),
    ("stale", '"sequence" is 2, but the open request\'s is 3'),
    ("other run", '"run" is "yesterday"'),
    ("short", '"trace" has 7 values, but its shape [step][coupled face] needs 8'),
    ("trailing", "1 bytes after its end"),
    ("frames", "several frames"),
    ("boastful", "declares a length of 2147483647"),
])
def test_a_broken_program_gets_one_diagnosis_with_its_name_and_log(tmp_path, flaw, words):
    restarts = 0 if flaw in ("dies", "exits") else 3
    said = failure(case(flawed(flaw), restarts=restarts), tmp_path)
    assert said.count("subdomain left on ") == 1 and words in said
    assert "the stand-in's last words" in said


def test_a_program_that_keeps_dying_has_its_log_quoted_once(tmp_path):
    said = failure(case(flawed("exits"), restarts=1), tmp_path)
    assert "restart 1 of at most 1" in said and said.count("last words") == 1


def test_a_name_taken_twice_is_diagnosed(tmp_path):
    assert '"right" was taken twice' in failure(case(flawed("twin")), tmp_path)


def test_traces_that_are_not_finite_are_a_blow_up(tmp_path):
    assert "subdomain left blew up" in failure(case(flawed("nan")), tmp_path, status=3)


def test_an_exit_before_hello_gives_the_status_and_the_end_of_the_log(tmp_path):
    said = failure(case(["sh", "-c", r"seq 1000; printf 'no \033[2Jmodule\377'; exit 3"]), tmp_path)
    assert f"left on {socket.gethostname()} exited with status 3 before saying hello" in said
    assert "1000\n    no ?[2Jmodule?" in said and "900" not in said


def test_a_missing_program_is_named(tmp_path):
    assert "could not be started: no-such-code" in failure(case(["no-such-code"]), tmp_path)


def test_a_silent_program_is_ended_with_its_children(tmp_path):
    said = failure(case(["sh", "-c", "trap '' TERM; sleep 600 & wait"], timeout=1), tmp_path)
    assert re.search("left on .* did not say hello within 1 s", said)


def test_a_frozen_program_is_diagnosed_and_ended(tmp_path):
    said = failure(case(flawed("freezes"), timeout=3), tmp_path)
    assert "left on stand-in-host is frozen" in said


def test_a_slow_program_is_left_to_work(tmp_path):
    run(case(flawed("slow"), timeout=3), tmp_path)
    assert (tmp_path / "slept").exists()


def tcp_sockets(processes):
    inodes = {line.split()[9] for table in Path("/proc/net").glob("tcp*")
              for line in table.read_text().splitlines()[1:]}
    return [link for id in processes for link in map(os.readlink, Path(f"/proc/{id}/fd").iterdir())
            if link.startswith("socket:") and link[8:-1] in inodes]


@pytest.mark.parametrize("sent, status", [(signal.SIGKILL, -9), (signal.SIGINT, 130)])
def test_a_local_run_is_private_and_a_signal_leaves_nothing(tmp_path, sent, status):
    with running(case(flawed("hangs")), tmp_path, start_new_session=True) as process:
        wait_until((tmp_path / "hanging").exists)
        processes = working_in(tmp_path)
        endpoint, = {words[-3] for words in processes.values() if "--connect" in words}
        private = Path(endpoint.removeprefix("ipc://")).parent
        assert private.stat().st_mode & 0o077 == 0
        assert not tcp_sockets(processes)
        assert [id for id in processes if os.getpgid(id) == process.pid] == [process.pid]
        os.killpg(process.pid, sent)
        ending(process, status)
    assert wait_until(lambda: not working_in(tmp_path) and not private.exists(), 10)


@pytest.mark.parametrize("given, expected", [(None, "1"), ("3", "3")])
def test_openblas_gets_one_thread_unless_the_user_chose(tmp_path, given, expected):
    environment = {"PATH": os.environ["PATH"], **({"OPENBLAS_NUM_THREADS": given} if given else {})}
    with running(case(["sh", "-c", "echo threads=$OPENBLAS_NUM_THREADS"]), tmp_path,
                 env=environment) as process:
        assert f"threads={expected}\n" in ending(process, 4)


def test_another_code_has_a_scratch_folder_that_stays_if_it_is_used(tmp_path):
    for writes in False, True:
        shell = f'cd "$SEAM_SCRATCH" && {"touch mine" if writes else ":"} && exec {SUBDOMAIN} "$@"'
        run(case(["sh", "-c", shell, "sh"]), tmp_path)
        assert [path.name for path in tmp_path.glob("out/logs/*.scratch")] == [
            "left.scratch"] * writes
    assert (tmp_path / "out/logs/left.scratch/mine").exists()


def test_a_check_leaves_no_scratch_folder(tmp_path):
    shell = f'echo "$SEAM_SCRATCH" >where; mkdir -p "$SEAM_SCRATCH/a/b"; exec {SUBDOMAIN} "$@"'
    seam("check", case_path(case(["sh", "-c", shell, "sh"]), tmp_path))
    assert not Path((tmp_path / "where").read_text().strip()).parent.exists()


def test_another_codes_rejection_names_its_subdomain_and_keeps_its_log(tmp_path):
    said = failure(case(["seam-example-c"]), tmp_path, status=2)
    assert "the program of subdomain left" in said and (tmp_path / "out/logs/left.log").exists()


def test_a_signal_ends_the_start_of_many_subdomains(tmp_path):
    tree = case(["sh", "-c", "touch started; exec sleep 600"])
    tree["subdomains"]["left"].update(split=[20, 20], x={"from": 0, "to": 1, "cells": 20},
                                      y={"from": 0, "to": 1, "cells": 20})
    del tree["subdomains"]["right"]
    with running(tree, tmp_path) as process:
        wait_until((tmp_path / "started").exists)
        process.terminate()
        assert "interrupted by SIGTERM" in ending(process, 143)
    assert len(list(tmp_path.glob("out/logs/*"))) < 100
    assert wait_until(lambda: not working_in(tmp_path), 5)


def test_a_tmpdir_too_long_for_a_socket_does_no_harm(tmp_path, answer):
    (deep := tmp_path / ("deep" * 30)).mkdir()
    with running(case(), tmp_path, env={**os.environ, "TMPDIR": str(deep)}) as process:
        assert_finishes(process, tmp_path, answer)


# Each mock keeps its arguments, and then does on this machine what the real one does on another.
SSH = '''printf '%s\\0' "$@" >launcher; while [ "$1" != -- ]; do shift; done; cd /
exec env -i PATH="$PATH" sh -c "$3"'''
SRUN = '''printf '%s\\0' "$@" >launcher; while [ "$1" != --mem=1 ]; do shift; done
shift; exec "$@"'''


@pytest.mark.parametrize("launch, first", [
    ({"ssh": "me@node", "options": ["-p", "22"]}, ["-p", "22"]),
    ({"slurm": ["--mem=1"]}, ["--nodes=1", "--ntasks=1"]),
    ({"prefix": ["srun", "a b", "--mem=1"]}, ["a b", "--mem=1"]),
])
def test_launchers_keep_words_whole_and_keys_out_of_sight(tmp_path, answer, launch, first):
    folder = tmp_path / "it's a $folder"
    script(tmp_path / "bin" / "ssh", SSH)
    script(tmp_path / "bin" / "srun", SRUN)
    program = script(folder / "my `code`", f'''printf '%s\\0' "$@" >words
        printf %s "$SEAM_KEYS" >keys; exec '{SUBDOMAIN}' "$@"''')
    environment = {**os.environ, "PATH": f"{tmp_path}/bin:{os.environ['PATH']}",
                   "SLURM_JOB_ID": "1"}
    with running(case([program, *AWKWARD], launch, listen="127.0.0.1"), folder,
                 env=environment) as process:
        said = assert_finishes(process, folder, answer)
    *words, _, endpoint, _, name, _ = (folder / "words").read_text().split("\0")
    assert words == AWKWARD and name == "left" and endpoint.startswith("tcp://127.0.0.1:")
    assert (folder / "launcher").read_text().split("\0")[:2] == first

    keys = (folder / "keys").read_bytes()
    files = [folder / "launcher", folder / "words", *(folder / "out").rglob("*.*")]
    seen = said.encode() + b"".join(file.read_bytes() for file in files)
    assert len(keys) == 120 and not any(keys[at:at + 40] in seen for at in (0, 40, 80))


def test_steps_are_dealt_to_the_nodes_as_the_allocations_tasks_are(tmp_path):
    script(tmp_path / "bin" / "srun", SRUN.replace(">launcher", '>"step-$$"'))
    tree = case(listen="127.0.0.1")
    tree["subdomains"]["left"].update(split=[2, 2], launch={"slurm": ["--mem=1"]})
    environment = {"PATH": f"{tmp_path}/bin:{os.environ['PATH']}", "SLURM_JOB_ID": "1",
                   "SLURM_TASKS_PER_NODE": "1(x2),3"}
    with running(tree, tmp_path, env=environment) as process:
        ending(process, 0)
    nodes = [re.search("--relative=(.)", path.read_text())[1] for path in tmp_path.glob("step-*")]
    assert sorted(nodes) == ["0", "1", "2", "2"]


def test_slurm_outside_an_allocation_is_refused(tmp_path, monkeypatch):
    monkeypatch.delenv("SLURM_JOB_ID", raising=False)
    assert "sbatch" in failure(case(launch="slurm", listen="127.0.0.1"), tmp_path, status=2)


def test_a_bad_or_busy_listen_address_is_located_in_the_case(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as busy:
        for listen in "127.0.0.1:http", "127.0.0.1:70000", f"127.0.0.1:{busy.getsockname()[1]}":
            said = failure(case(listen=listen), tmp_path, status=2)
            assert re.search(rf'input.yaml:\d+: network.listen: cannot listen at "{listen}"', said)


def printed_command(process):
    return next(line for line in process.stderr if "--connect" in line)


def test_a_manual_launch_admits_only_the_keys_of_this_run(tmp_path, answer):
    with running(case(launch="manual", listen="tcp://127.0.0.1:*"), tmp_path,
                 flags=["--quiet"]) as process:
        line = printed_command(process)
        key_file = Path(re.search(r"SEAM_KEY_FILE=(\S+)", line)[1])
        assert key_file.stat().st_mode & 0o077 == 0
        server = key_file.read_text()[:40]
        theirs = b"".join(zmq.curve_keypair()).decode()
        for keys, words in [(server + theirs, "refused"), (theirs[:40] + theirs, "refused"),
                            (server, "damaged")]:
            stranger = subprocess.run(line, shell=True, env={**os.environ, "SEAM_KEYS": keys},
                                      capture_output=True, text=True, timeout=60)
            assert stranger.returncode != 0 and words in stranger.stderr
        subprocess.run(line, shell=True, check=True, timeout=60)
        assert_finishes(process, tmp_path, answer)
    assert not key_file.exists()


def test_a_manual_launch_that_never_comes_is_named(tmp_path):
    said = failure(case(launch="manual", listen="127.0.0.1", timeout=1), tmp_path)
    assert "left on an unknown host did not say hello within 1 s" in said


def test_a_subdomain_with_no_coordinator_gives_up(tmp_path):
    done = subprocess.run([SUBDOMAIN, "--connect", f"ipc://{tmp_path}/x"[:100], "--name", "left"],
                          env={**os.environ, "SEAM_TIMEOUT": "0.2"}, capture_output=True, text=True,
                          timeout=60)
    assert done.returncode == 4 and "no coordinator answered" in done.stderr
