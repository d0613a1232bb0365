"""An HTML page that is built from the top down. Whatever text it is given stays text."""
import base64
import hashlib
from html import escape
from pathlib import Path
from typing import Iterable, Sequence

from matplotlib.figure import Figure

from .plots import Picture, picture

GENERATOR = '<meta name="generator" content="Seam report">'

STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1c2530; background: #fff;
       max-width: 1100px; margin: 0 auto; padding: 1.5rem 1.25rem 4rem; overflow-wrap: anywhere }
h1 { font-size: 1.9rem; line-height: 1.2; margin: .5rem 0 }
h2 { font-size: 1.3rem; margin: 2.5rem 0 .75rem; padding-bottom: .25rem;
     border-bottom: 1px solid #d8dee6 }
nav { display: flex; flex-wrap: wrap; gap: .25rem 1.25rem; margin-bottom: 1.25rem }
a { color: #0b62a4; text-decoration: none }
dl { display: flex; flex-wrap: wrap; gap: .6rem }
dl div { background: #f2f5f8; border-radius: 6px; padding: .5rem .9rem; flex: 1 1 auto }
dt, figcaption, .note { color: #566372; font-size: .875rem }
dd { margin: 0; font-weight: 600 }
pre { background: #fdf1e7; border-left: 4px solid #d55e00; padding: .75rem 1rem;
      white-space: pre-wrap; font-size: .875rem }
figure { margin: 1rem 0; text-align: center }
img { max-width: 100%; height: auto }
.table { overflow: auto; max-height: 32rem; margin: 1rem 0 }
table { border-collapse: collapse; font-size: .9rem; font-variant-numeric: tabular-nums;
        overflow-wrap: normal; margin: 0 auto }
th, td { padding: .25rem .8rem; border-bottom: 1px solid #e4e8ed; text-align: left }
th { position: sticky; top: 0; background: #fff }
.controls { display: flex; gap: 1rem; align-items: center; max-width: 46rem; margin: .5rem auto }
.controls input { flex: 1 }
.controls button { width: 4rem }
.controls output { min-width: 9rem; text-align: left; font-weight: 600 }
.number { text-align: right; white-space: nowrap }
"""

Cell = str | int | float | None


def cell_text(value: Cell) -> str:
    if isinstance(value, float):
        return f"{value:.6g}"
    return "–" if value is None else f"{value:,}" if isinstance(value, int) else escape(value)


def image(drawn: Picture, text: str) -> str:
    source = "data:image/png;base64," + base64.b64encode(drawn[0]).decode()
    return f'<img alt="{escape(text)}" width="{drawn[1]}" src="{source}">'


class Page:
    def __init__(self, title: str):
        self.title = title
        self.headings: list[str] = []
        self.body: list[str] = []
        self.script = ""

    def heading(self, text: str) -> None:
        self.headings.append(text)
        self.body.append(f'<h2 id="part{len(self.headings)}">{escape(text)}</h2>')

    def paragraph(self, text: str) -> None:
        self.body.append(f"<p>{escape(text)}</p>")

    def note(self, text: str) -> None:
        self.body.append(f'<p class="note">{escape(text)}</p>')

    def warning(self, text: str) -> None:
        self.body.append(f"<pre>{escape(text)}</pre>")

    def facts(self, facts: dict[str, Cell]) -> None:
        self.body.append("<dl>" + "".join(
            f"<div><dt>{escape(name)}</dt><dd>{cell_text(value)}</dd></div>"
            for name, value in facts.items()) + "</dl>")

    def table(self, headings: Sequence[str], given: Iterable[Sequence[Cell]]) -> None:
        rows = list(given)
        kinds = ["" if any(isinstance(row[i], str) for row in rows) else ' class="number"'
                 for i in range(len(headings))]

        def line(tag: str, row: Sequence[Cell]) -> str:
            cells = (f"<{tag}{kind}>{cell_text(value)}</{tag}>" for kind, value in zip(kinds, row))
            return f"<tr>{''.join(cells)}</tr>"

        lines = [line("th", headings)] + [line("td", row) for row in rows]
        self.body.append('<div class="table"><table>' + "\n".join(lines) + "</table></div>")

    def figure(self, figure: Figure, caption: str) -> None:
        self.body.append(f"<figure>{image(picture(figure), caption)}"
                         f"<figcaption>{escape(caption)}</figcaption></figure>")

    def slider(self, frames: dict[str, list[Picture]], caption: str) -> None:
        """A page has at most one. `frames` is by time, and without scripts the last one shows."""
        self.script = Path(__file__).with_name("slider.js").read_text(encoding="utf-8")
        last = len(frames) - 1
        self.body += [
            '<figure><div class="controls"><button id="play" type="button">Play</button>'
            f'<input id="slider" type="range" aria-label="Time" max="{last}" value="{last}">'
            f'<output id="time">{escape(list(frames)[-1])}</output></div>',
            *(f'<div class="frame" data-time="{escape(time)}"{" hidden" * (index < last)}>'
              + "".join(image(each, f"Concentration at time {time}") for each in pictures)
              + "</div>" for index, (time, pictures) in enumerate(frames.items())),
            f"<figcaption>{escape(caption)}</figcaption></figure>"]

    def html(self) -> str:
        links = "".join(f'<a href="#part{number}">{escape(text)}</a>'
                        for number, text in enumerate(self.headings, 1))
        digest = base64.b64encode(hashlib.sha256(self.script.encode()).digest()).decode()
        return "\n".join([
            '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">', GENERATOR,
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            '<meta http-equiv="Content-Security-Policy" '
            "content=\"default-src 'none'; img-src data:; style-src 'unsafe-inline'; "
            f"script-src 'sha256-{digest}'\">",
            f"<title>{escape(self.title)}</title>\n<style>{STYLE}</style>\n</head>\n<body>",
            f"<h1>{escape(self.title)}</h1>", f"<nav>{links}</nav>" if links else "",
            *self.body, f"<script>{self.script}</script>" if self.script else "",
            "</body>\n</html>\n"])
