"""The variables that text may hold besides the index and the terms of its unknowns."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from sage.misc.latex import latex

from ..base._labelled import Label, Labelled, argument
from ..base._printing import as_latex, as_text


@dataclass(frozen=True)
class Known:
    """
    A classical sequence at the index ``stride*n + offset``.

    The ``data`` of a ``"power"`` is its base. That of a ``"binomial"`` is ``(a, b, c, d)``, for
    the coefficient ``a*n + b`` over ``c*n + d``. ``"factorial"`` and ``"fibonacci"`` have none.
    """

    kind: str
    data: Any
    stride: int = 1
    offset: int = 0

    @property
    def key(self) -> tuple[int, int, str]:
        return 1, self.offset, str(self)

    def shifted(self, k: int) -> Known:
        return replace(self, offset=self.offset + k * self.stride)

    def _arguments(self) -> list[str]:
        if self.kind != "binomial":
            return [argument(self.stride, self.offset)]
        a, b, c, d = self.data
        return [argument(a * self.stride, a * self.offset + b), argument(c * self.stride, c * self.offset + d)]

    def __str__(self) -> str:
        inside = ", ".join(self._arguments())
        if self.kind != "power":
            return f"{self.kind}({inside})"
        return "^".join(text if text.isalnum() else f"({text})" for text in (str(self.data), inside))

    def latex(self) -> str:
        first, *second = (text.replace("*", "") for text in self._arguments())
        if self.kind == "power":
            base = latex(self.data) if str(self.data).isalnum() else rf"\left({latex(self.data)}\right)"
            return f"{base}^{{{first}}}"
        if self.kind == "binomial":
            return rf"\binom{{{first}}}{{{second[0]}}}"
        return f"F_{{{first}}}" if self.kind == "fibonacci" else f"({first})!"


@dataclass(frozen=True)
class Radical:
    """The principal root of ``top/bottom``."""

    top: Labelled
    bottom: Labelled
    degree: int

    @property
    def key(self) -> tuple[int, int, str]:
        return 2, 0, str(self)

    def shifted(self, k: int) -> Radical:
        return Radical(self.top.shifted(k), self.bottom.shifted(k), self.degree)

    def __str__(self) -> str:
        inside = f"({as_text(self.top)})/({as_text(self.bottom)})" if self.bottom.labels else as_text(self.top)
        return f"sqrt({inside})" if self.degree == 2 else f"({inside})^(1/{self.degree})"

    def latex(self) -> str:
        top = as_latex(self.top)
        inside = rf"\frac{{{top}}}{{{as_latex(self.bottom)}}}" if self.bottom.labels else top
        return rf"\sqrt{{{inside}}}" if self.degree == 2 else rf"\sqrt[{self.degree}]{{{inside}}}"


def all_polynomials(p: Labelled) -> list[Labelled]:
    """Return ``p`` and the polynomials under its roots."""
    roots = [label for label in p.labels if isinstance(label, Radical)]
    return [p, *(q for root in roots for part in (root.top, root.bottom) for q in all_polynomials(part))]


def all_labels(p: Labelled) -> list[Label]:
    """Return the labels of ``p``, with those under its roots."""
    return [label for q in all_polynomials(p) for label in q.labels]
