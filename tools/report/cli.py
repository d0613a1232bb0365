"""Decides what a folder holds, and puts its page into it."""
import json
import os
import sys
import warnings
from pathlib import Path
from typing import Any

from . import page, run_page, species, studies
from .results import BadResults, Run

NAME = "report.html"
LIST = ".seam-files"


def read_json(path: Path) -> dict[str, Any]:
    try:
        content = json.loads(path.read_text(encoding="utf-8"))
    except ValueError as error:
        raise BadResults(f"{path} is damaged: {error}") from error
    if not isinstance(content, dict) or "version" not in content:
        raise BadResults(f"{path} was not written by Seam")
    if content["version"] != 1:
        raise BadResults(f"{path} has format version {content['version']} and this Seam reads "
                         "version 1; use the release that wrote it")
    return content


def build(folder: Path) -> page.Page:
    try:
        if (folder / "summary.json").is_file():
            run = Run(folder, read_json(folder / "summary.json"))
            if "species" not in run.summary:
                return run_page.build(run)
            inner = {name: folder / "species" / name for name in run.summary["species"]}
            return species.build(run, {name: Run(path, read_json(path / "summary.json"))
                                       for name, path in inner.items()})
        if (folder / "study.json").is_file():
            return studies.build(read_json(folder / "study.json"))
    except (KeyError, TypeError, IndexError) as error:
        raise BadResults(f"the results in {folder} are not as Seam writes them "
                         f"({type(error).__name__}: {error})") from error
    found = "holds no summary.json or study.json" if folder.is_dir() else "is not a folder"
    raise BadResults(f"{folder} {found}; name the folder that `seam run` or `seam study` wrote")


def write(folder: Path, html: str) -> None:
    """Replaces only a page that Seam made, and lists it so that a rerun removes it."""
    target = folder / NAME
    if target.exists() and page.GENERATOR.encode() not in target.read_bytes()[:1000]:
        raise BadResults(f"{target} was not written by Seam; move it, and try again")
    listing = folder / LIST
    if listing.is_file() and NAME.encode() not in listing.read_bytes().split(b"\n"):
        with open(listing, "a", encoding="utf-8") as file:
            file.write(NAME + "\n")
    partial = folder / f".seam-report-{os.getpid()}"
    try:
        partial.write_text(html, encoding="utf-8", errors="replace")
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)


def main(name: str) -> int:
    """Returns the exit status."""
    folder = Path(name)
    # The tables show a name in full even where the figures' font lacks its letters.
    warnings.filterwarnings("ignore", message="Glyph|Matplotlib currently does not support")
    try:
        write(folder, build(folder).html())
    except (BadResults, OSError) as error:
        print(f"seam: {error}", file=sys.stderr)
        return 2 if isinstance(error, BadResults) else 1
    except KeyboardInterrupt:
        return 1
    sys.stdout.buffer.write(b"The report is " + os.fsencode(folder / NAME) + b"\n")
    return 0
