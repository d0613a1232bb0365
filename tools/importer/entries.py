"""Turns values by cell and stress period into few entries of `fixed`, `sources` or `packages`."""
from dataclasses import dataclass
from typing import Any, Iterator

import numpy as np

from .arrays import Array, Mask, Nodes
from .document import Document
from .series import Series


@dataclass
class Stress:
    """Values in some cells for a span of time. With a series, they are its factors."""
    start: float
    end: float
    nodes: Nodes
    values: Array
    series: Series | None = None


@dataclass
class Entry:
    start: float
    end: float
    nodes: Nodes
    value: Any  # as the case has it


def runs(present: Mask) -> list[tuple[int, int]]:
    """The first index of each unbroken run, and the one after its last."""
    edges = np.flatnonzero(np.diff(present, prepend=False, append=False))
    return list(zip(edges[::2], edges[1::2]))


class Schedule:
    """Stresses as a table, [span][cell], with NaN where there is none. Rows for a cell add up."""

    def __init__(self, stresses: list[Stress], zero_is_none: bool) -> None:
        self.zero_is_none = zero_is_none
        times = np.unique([(stress.start, stress.end) for stress in stresses])
        self.nodes = np.unique(np.concatenate([stress.nodes for stress in stresses]))
        table = np.zeros((len(times) - 1, len(self.nodes)))
        given = np.zeros(table.shape, bool)
        for stress in stresses:
            spans = slice(*np.searchsorted(times, [stress.start, stress.end]))
            columns = np.searchsorted(self.nodes, stress.nodes)
            table[spans] += np.bincount(columns, stress.values, len(self.nodes))
            given[spans, columns] = True
        if zero_is_none:
            given = table != 0
        changes = np.append(True, ((table[1:] != table[:-1]) | (given[1:] != given[:-1])).any(1))
        self.times = times[np.append(changes, True)]
        self.table = np.where(given, table, np.nan)[changes]

    def spans(self) -> Iterator[Stress]:
        for start, end, row in zip(self.times, self.times[1:], self.table):
            if (given := ~np.isnan(row)).any():
                yield Stress(start, end, self.nodes[given], row[given])

    def histories(self) -> Iterator[tuple[int, int, Nodes, Array]]:
        """Unbroken runs of spans, each with the cells that have the same values through it."""
        alike: dict[bytes, list[int]] = {}
        for index, column in enumerate(self.table.T):
            alike.setdefault(column.tobytes(), []).append(index)
        for columns in alike.values():
            history = self.table[:, columns[0]]
            found = runs(~np.isnan(history))
            if self.zero_is_none and found:
                found = [(found[0][0], found[-1][1])]
            for first, last in found:
                yield first, last, self.nodes[columns], np.nan_to_num(history[first:last])


def constant_entries(document: Document, label: str, schedule: Schedule) -> Iterator[Entry]:
    """One for each span, with a field, or for each history, with a table: whichever is fewer."""
    spans, histories = list(schedule.spans()), list(schedule.histories())
    if len(spans) < len(histories):
        for span in spans:
            yield Entry(span.start, span.end, span.nodes,
                        document.field(label, span.values, span.nodes))
        return
    for first, last, nodes, values in histories:
        changes = np.append(True, values[1:] != values[:-1])
        value = values[0] if changes.sum() == 1 else \
            document.table(label, schedule.times[first:last][changes], values[changes])
        yield Entry(schedule.times[first], schedule.times[last], nodes, value)


def series_entries(document: Document, series: Series, schedule: Schedule) -> Iterator[Entry]:
    for span in schedule.spans():
        series.check_covers(span.start, span.end)
        for factor in np.unique(span.values):
            yield Entry(span.start, span.end, span.nodes[span.values == factor],
                        document.series(series, factor))


def entries_of(document: Document, label: str, stresses: list[Stress], key: str, end: float,
               zero_is_none: bool) -> list[dict[str, Any]]:
    """`key` names the value in an entry, and `end` is the end of the run."""
    by_series: dict[Series | None, list[Stress]] = {}
    for stress in stresses:
        by_series.setdefault(stress.series, []).append(stress)
    entries: list[Entry] = []
    for series, group in by_series.items():
        schedule = Schedule(group, zero_is_none)
        entries += series_entries(document, series, schedule) if series else \
            constant_entries(document, label, schedule)
    return [{"cells": document.cells(label, entry.nodes), key: entry.value,
             **({} if (entry.start, entry.end) == (0, end) else
                {"during": [entry.start, entry.end]})} for entry in entries]
