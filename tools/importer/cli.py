"""Imports a simulation, and says what came of it."""
import sys
from pathlib import Path

from .blocks import Refused
from .convert import convert
from .simulation import read_simulation


def main(folder: str, case: str, model: str | None = None) -> int:
    """Returns the exit status."""
    try:
        document = convert(read_simulation(Path(folder), model), Path(case))
    except (Refused, OSError) as error:
        print(f"seam: {error}", file=sys.stderr)
        return 2 if isinstance(error, Refused) else 1
    except KeyboardInterrupt:
        return 1
    for note in document.notes:
        print(f"seam: note: {note}", file=sys.stderr)
    return 0
