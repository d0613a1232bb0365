"""What `make install`, `make deb` and `make dist` deliver works without the checkout."""
import os
import shlex
import shutil
import subprocess

import pytest

from harness import BUILD, ROOT, Results

SANITIZED = "SEAM_SANITIZED" in os.environ
SMALL = ["--set", "subdomains.*.x.cells=5", "--set", "subdomains.*.y.cells=10"]
DIFFUSION = """
time: {end: 1}
materials: {clay: {porosity: 1, diffusion: 0.01}}
initial: 1
boundary: {side: all, value: 0}
subdomains:
  left: {x: {from: 0, to: 1, cells: 4}, y: &y {from: 0, to: 1, cells: 4}, steps: 20}
  right: {x: {from: 1, to: 2, cells: 4}, y: *y, steps: 20}
"""


def call(*words, cwd=None, **variables):
    """Runs a command as if no make were above it, and returns its output."""
    inherited = {name: value for name, value in os.environ.items()
                 if not name.startswith(("MAKE", "MFLAGS", "BUILD", "CFLAGS", "GIT_"))}
    done = subprocess.run(list(map(str, words)), cwd=cwd, env={**inherited, **variables},
                          stdin=subprocess.DEVNULL, capture_output=True, text=True, timeout=3000)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def files_under(folder):
    return {path for path in folder.rglob("*") if not path.is_dir()}


def couples(prefix, work, command):
    (work / "own.yaml").write_text(DIFFUSION)
    call(prefix / "bin/seam", "run", "own.yaml", "--set", f"subdomains.right.command={command}",
         cwd=work)


def builds_and_couples_the_c_example(prefix, source, work, **variables):
    flags = call("pkg-config", "--cflags", "--libs", "seam",
                 PKG_CONFIG_LIBDIR=str(prefix / "lib/pkgconfig"), **variables)
    sanitize = ["-fsanitize=address,undefined"] * SANITIZED
    call("cc", *sanitize, source, *shlex.split(flags), "-lm", "-o", work / "minimal")
    couples(prefix, work, "./minimal")


def runs_the_main_job_and_the_report(prefix, work):
    call(prefix / "bin/seam", "run", prefix / "share/seam/configs/two-domain.yaml", cwd=work)
    call(prefix / "bin/seam", "report", "results/two-domain", cwd=work)
    assert "Two subdomains" in (work / "results/two-domain/report.html").read_text()
    call(prefix / "bin/seam", "import", "modflow6", prefix / "share/seam/configs/landfill",
         cwd=work)
    call(prefix / "bin/seam", "run", "case.yaml", cwd=work)
    call(prefix / "bin/seam", "report", "results/case", cwd=work)
    imported = Results(work / "results/case")
    assert imported.summary["status"] == "finished" and imported.summary["mass"]["final"] > 0
    assert (imported.folder / "concentration.ucn").stat().st_size > 0
    page = (imported.folder / "report.html").read_text()
    assert "<img" in page and all(name in page for name in imported.summary["probes"])
    shutil.rmtree(work / "results")


def test_the_build_folder_serves_as_a_prefix(tmp_path):
    builds_and_couples_the_c_example(BUILD, ROOT / "subdomain/examples/minimal.c", tmp_path)


def test_a_staged_install_works_in_its_place_and_uninstalls_only_itself(tmp_path):
    prefix = tmp_path / "my tools"
    stage = tmp_path / "stage"
    make = ["make", "-C", ROOT, "--assume-old=installable", f"BUILD={BUILD}", f"PREFIX={prefix}"]
    call(*make, "install", f"DESTDIR={stage}")
    assert not prefix.exists()
    (stage / prefix.relative_to("/")).rename(prefix)
    assert not files_under(stage)

    call(prefix / "bin/seam", "run", prefix / "share/seam/configs/two-domain.yaml", *SMALL,
         cwd=tmp_path)
    builds_and_couples_the_c_example(prefix, prefix / "share/seam/examples/minimal.c", tmp_path)
    couples(prefix, tmp_path, "seam-example-python")
    assert r"\-\-resume" in (prefix / "share/man/man1/seam.1").read_text()

    mine = {prefix / "bin/other", prefix / "share/seam/configs/mine.yaml"}
    for path in mine:
        path.touch()
    call(*make, "uninstall")
    assert files_under(prefix) == mine


@pytest.mark.slow
@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="this is no git checkout")
def test_a_clone_its_package_and_its_tarball_need_no_checkout(tmp_path, monkeypatch):
    clone, prefix, unpacked, work = (tmp_path / name for name in ("clone", "opt", "deb", "work"))
    work.mkdir()
    jobs = f"-j{os.cpu_count()}"
    call("git", "clone", "-q", ROOT.as_uri(), clone)
    call("make", "-C", clone, jobs, "install", f"PREFIX={prefix}")
    call("make", "-C", clone, "deb", "dist")
    package, tarball = (shutil.move(next(clone.glob(f"build/seam*{ending}")), tmp_path)
                        for ending in (".deb", ".tar.gz"))
    tracked = set(call("git", "-C", clone, "ls-files").splitlines())
    shutil.rmtree(clone)

    runs_the_main_job_and_the_report(prefix, work)
    builds_and_couples_the_c_example(prefix, prefix / "share/seam/examples/minimal.c", work)

    call("tar", "-xzf", tarball, "-C", work)
    source = next(work.glob("seam-*"))
    again = call("make", "dist", cwd=source).strip()
    assert {name.split("/", 1)[1]
            for name in call("tar", "-tzf", source / again).splitlines()} == tracked

    depends = call("dpkg-deb", "--field", package, "Depends")
    assert all(name in depends for name in ("libzmq", "libumfpack", "python3-matplotlib"))
    call("dpkg-deb", "--extract", package, unpacked)
    shutil.rmtree(prefix)
    prefix = unpacked / "usr"
    monkeypatch.setenv("LD_LIBRARY_PATH", str(prefix / "lib"))
    runs_the_main_job_and_the_report(prefix, work)
    builds_and_couples_the_c_example(prefix, prefix / "share/seam/examples/minimal.c", work,
                                     PKG_CONFIG_SYSROOT_DIR=str(unpacked))
