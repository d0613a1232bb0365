"""The manual stays true: the tutorial runs as written, and links and file names lead somewhere."""
import os
import re
import subprocess

import pytest
from harness import BUILD, ROOT, Results

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_the_tutorial_runs_to_the_letter(tmp_path):
    text = (ROOT / "docs" / "tutorial.md").read_text()
    (tmp_path / "leak.yaml").write_text("".join(re.findall(r"```yaml\n(.*?)```", text, re.S)))
    commands = re.findall(r"```sh\n(.*?)```", text, re.S)[1:]
    subprocess.run(["sh", "-ec", "".join(commands)], cwd=tmp_path, check=True,
                   env={**os.environ, "PATH": f"{BUILD / 'bin'}:{os.environ['PATH']}",
                        "configs": str(ROOT / "configs")})

    def peak(name):
        probes = Results(tmp_path / "results" / name).table("probes")
        return probes["well"].max(), probes["time"][probes["well"].argmax()]

    promised = [float(number) for number in
                re.search(r"peaks at about ([\d.]+), near day (\d+)", text).groups()]
    assert peak("leak") == pytest.approx(promised, rel=0.03)
    assert peak("single") == pytest.approx(promised, rel=0.03)
    assert peak("sorbing")[0] < promised[0] and peak("sorbing")[1] > promised[1]
    assert (tmp_path / "results" / "leak" / "report.html").exists()
    landfill = Results(tmp_path / "results" / "landfill").table("probes")
    assert landfill["supply"].max() == pytest.approx(13.4, rel=0.03)  # MODFLOW's, in 2,000 steps
    assert 7 * 365 < landfill["time"][landfill["supply"].argmax()] < 8 * 365


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_source_paths_exist(page):
    text = page.read_text()
    links = [page.parent / link for link in re.findall(r"\]\((?!https?:)([^)#]+)", text)]
    paths = [ROOT / path for path in re.findall(
        r"`((?:proto|coordinator|subdomain|configs|tests|tools)/[\w./-]+)`", text)]
    assert [target for target in links + paths if not target.exists()] == []
