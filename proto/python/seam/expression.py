"""The case file's arithmetic on NumPy arrays. It has its own parser: nothing reaches `eval`."""
from __future__ import annotations

import functools
import math
import re
from typing import Any, Callable, Mapping

import numpy as np

from .errors import BadInput

Function = Callable[..., Any]

VARIABLES = ("x", "y", "z", "t")
CONSTANTS = {"pi": math.pi, "_pi": math.pi, "_e": math.e}
TOKEN = re.compile(r"(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|\w+|[<>=!]=|&&|\|\||\S", re.ASCII)

# Each operator's binding strength and function.
BINARY: dict[str, tuple[int, Function]] = {
    "||": (1, np.logical_or), "&&": (2, np.logical_and),
    "<": (3, np.less), "<=": (3, np.less_equal), ">": (3, np.greater),
    ">=": (3, np.greater_equal), "==": (3, np.equal), "!=": (3, np.not_equal),
    "+": (4, np.add), "-": (4, np.subtract), "*": (5, np.multiply), "/": (5, np.divide),
    "^": (6, np.power)}
POWER = BINARY["^"][0]
SIGNS: dict[str, Function] = {"-": np.negative, "+": np.positive}


def _fold(function: Function) -> Function:
    return lambda *values: functools.reduce(function, values)


# Each function's number of arguments, 0 for any.
FUNCTIONS: dict[str, tuple[int, Function]] = {
    **{name: (1, getattr(np, name))
       for name in "sin cos tan sinh cosh tanh exp log log2 log10 sqrt abs floor".split()},
    **{"a" + name: (1, getattr(np, "arc" + name)) for name in "sin cos tan sinh cosh tanh".split()},
    "ln": (1, np.log), "atan2": (2, np.arctan2), "rint": (1, lambda value: np.floor(value + 0.5)),
    "sign": (1, lambda value: np.nan_to_num(np.sign(value))),
    "erf": (1, np.vectorize(math.erf, otypes="d")),
    "erfc": (1, np.vectorize(math.erfc, otypes="d")),
    "min": (0, _fold(np.fmin)), "max": (0, _fold(np.fmax)), "sum": (0, _fold(np.add)),
    "avg": (0, lambda *values: sum(values) / len(values))}


class Expression:
    def __init__(self, text: str, key: str = "") -> None:
        self._text, self._key = text, key
        self._tokens = ["the end", *reversed(TOKEN.findall(text.lower()))]
        # In postfix order: numbers, names of variables, and (argument count, function).
        self._program: list[float | str | tuple[int, Function]] = []
        try:
            self._conditional()
        except RecursionError:
            raise self._fault("it is nested too deeply") from None
        self._expect("the end")
        self.variables = {item for item in self._program if isinstance(item, str)}

    def __call__(self, variables: Mapping[str, Any]) -> Any:
        """The value may be infinite or NaN."""
        stack: list[Any] = []
        with np.errstate(all="ignore"):
            for item in self._program:
                if isinstance(item, tuple):
                    count, function = item
                    stack[-count:] = [np.asarray(function(*stack[-count:]), dtype=float)]
                else:
                    stack.append(variables[item] if isinstance(item, str) else item)
        return stack[0]

    def _fault(self, problem: str) -> BadInput:
        return BadInput(f'cannot read "{self._text}": {problem}; write a number, or arithmetic '
                        "such as 2*exp(-1/3)", self._key)

    def _accept(self, token: str) -> bool:
        return self._tokens[-1] == token and bool(self._tokens.pop())

    def _expect(self, token: str) -> None:
        if not self._accept(token):
            raise self._fault(f"expected {token} but found {self._tokens[-1]}")

    def _conditional(self) -> None:
        self._binary(1)
        if self._accept("?"):
            self._conditional()
            self._expect(":")
            self._conditional()
            self._program.append((3, np.where))

    def _binary(self, weakest: int) -> None:
        self._operand()
        while self._tokens[-1] in BINARY and BINARY[self._tokens[-1]][0] >= weakest:
            strength, function = BINARY[self._tokens.pop()]
            self._binary(min(strength + 1, POWER))  # only powers group from the right
            self._program.append((2, function))

    def _operand(self) -> None:
        token = self._tokens.pop()
        if token in SIGNS:
            self._binary(POWER)
            self._program.append((1, SIGNS[token]))
        elif token == "(":
            self._conditional()
            self._expect(")")
        elif token in FUNCTIONS:
            self._call(token)
        elif token in VARIABLES:
            self._program.append(token)
        elif token in CONSTANTS:
            self._program.append(CONSTANTS[token])
        elif re.match(r"\.?[0-9]", token):
            self._program.append(float(token))
        else:
            raise self._fault(f"did not expect {token}")

    def _call(self, name: str) -> None:
        wanted, function = FUNCTIONS[name]
        self._expect("(")
        count = 0
        while count == 0 or self._accept(","):
            self._conditional()
            count += 1
        self._expect(")")
        if wanted not in (0, count):
            raise self._fault(f"{name} takes {wanted} arguments, not {count}")
        self._program.append((count, function))
