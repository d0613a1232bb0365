"""tools/packages asks apt for the names that it has. Stand-ins take the place of apt and dpkg."""
import os
import subprocess

import pytest

from harness import ROOT


@pytest.mark.parametrize("policy, name", [
    ("libmsgpack-c-dev:\n  Candidate: 6.0.1-1", "libmsgpack-c-dev"),
    ("libmsgpack-c-dev:\n  Candidate: (none)", "libmsgpack-dev"),
    ("", "libmsgpack-dev")])
def test_msgpack_is_asked_for_under_the_name_that_apt_knows(tmp_path, policy, name):
    for program, script in {"apt-get": 'echo "$@"', "apt-cache": f"echo '{policy}'",
                            "dpkg-query": "exit 1", "id": "echo 0"}.items():
        (tmp_path / program).write_text(f"#!/bin/sh\n{script}\n")
        (tmp_path / program).chmod(0o755)
    asked = subprocess.run([ROOT / "tools/packages", "build"], capture_output=True, text=True,
                           env={"PATH": f"{tmp_path}:{os.defpath}"}, check=True).stdout.split()
    assert [word for word in asked if "msgpack" in word] == [name]
    assert asked.index("update") < asked.index("install")
