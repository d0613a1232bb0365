"""An HTML page that is built from the top down. Whatever text it is given stays text."""
import base64
from html import escape
from typing import Iterable, Sequence

from matplotlib.figure import Figure

from .plots import picture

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
dt, figcaption { color: #566372; font-size: .875rem }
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
.number { text-align: right; white-space: nowrap }
"""

Cell = str | int | float | None


def cell_text(value: Cell) -> str:
    if isinstance(value, float):
        return f"{value:.6g}"
    return "–" if value is None else f"{value:,}" if isinstance(value, int) else escape(value)


class Page:
    def __init__(self, title: str):
        self.title = title
        self.headings: list[str] = []
        self.body: list[str] = []

    def heading(self, text: str) -> None:
        self.headings.append(text)
        self.body.append(f'<h2 id="part{len(self.headings)}">{escape(text)}</h2>')

    def paragraph(self, text: str) -> None:
        self.body.append(f"<p>{escape(text)}</p>")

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
        image, width = picture(figure)
        source = "data:image/png;base64," + base64.b64encode(image).decode()
        self.body.append(f'<figure><img alt="{escape(caption)}" width="{width}" src="{source}">'
                         f"<figcaption>{escape(caption)}</figcaption></figure>")

    def html(self) -> str:
        links = "".join(f'<a href="#part{number}">{escape(text)}</a>'
                        for number, text in enumerate(self.headings, 1))
        return "\n".join([
            '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">', GENERATOR,
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            '<meta http-equiv="Content-Security-Policy" '
            "content=\"default-src 'none'; img-src data:; style-src 'unsafe-inline'\">",
            f"<title>{escape(self.title)}</title>\n<style>{STYLE}</style>\n</head>\n<body>",
            f"<h1>{escape(self.title)}</h1>", f"<nav>{links}</nav>" if links else "",
            *self.body, "</body>\n</html>\n"])
