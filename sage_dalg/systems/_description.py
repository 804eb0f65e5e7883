"""Nodes in words: a formula, and the recurrences that it refers to."""

from collections.abc import Collection
from typing import Any

from sage.misc.latex import latex, latex_variable_name

from ..base._labelled import Labelled, Term, argument
from ..base._printing import solved_latex, solved_text
from ..base._trampoline import Steps, unwind
from ..parsing._atoms import Known, Radical
from ._nodes import Node, descendants
from ._recurrences import source

_LONGEST = 400
_SUM, _PRODUCT, _POWER, _ATOM = range(4)


def fresh_name(wanted: str, taken: Collection[str]) -> str:
    """Return ``wanted``, with a number after it if it is ``taken``."""
    return next(name for k in range(1, len(taken) + 2) if (name := wanted + str(k) * (k > 1)) not in taken)


def shortened(text: str, longest: int = _LONGEST) -> str:
    return text if len(text) <= longest else f"{text[: longest // 2]}...{text[-longest // 4 :]}"


class Description:
    """Text or, with ``tex``, LaTeX for ``root``. Different solutions that share a name are told apart."""

    def __init__(self, root: Node, tex: bool = False) -> None:
        self.root, self.tex = root, tex
        nodes = descendants(root)
        hidden = {n.children[0].children[0] for n in nodes if n.kind == "known"}
        self.recurrences = [n for n in nodes if n.kind == "recurrence" and n not in hidden]
        self.names: dict[tuple[Node, str], str] = {}
        for recurrence in [*self.recurrences, *(n for n in nodes if n in hidden)]:
            for name in recurrence.data.names:
                self.names[recurrence, name] = fresh_name(name, self.names.values())
        self._texts: dict[Any, Any] = {}

    def formula(self, place: tuple[Node, int, int] | None = None) -> str:
        return unwind(self._steps, place or (self.root, 1, 0), self._texts)[0]

    def definitions(self, with_values: bool = False) -> list[str]:
        """Return the rules of the recurrences, the last needed first, each followed by its initial values."""
        lines = []
        for recurrence in self.recurrences:
            for rule in recurrence.data.rules:
                p = self._renamed(rule.polynomial.shifted(rule.lead), recurrence)
                line = (solved_latex if self.tex else solved_text)(
                    p, Term(self.names[recurrence, rule.name], rule.lead)
                )
                residue = (rule.residue - rule.lead) % rule.period
                case = ("even n", "odd n")[residue] if rule.period == 2 else f"n = {residue} mod {rule.period}"
                case = rf"\text{{ for {case}}}" if self.tex else f" for {case}"
                lines.append((line if self.tex else shortened(line)) + case * (rule.period > 1))
            if with_values:
                for (name, index), value in recurrence.data.start.values:
                    shown = latex(value) if self.tex else shortened(str(value), 60)
                    lines.append(f"{self._name(self.names[recurrence, name])}({index}) = {shown}")
        return lines

    def _name(self, name: str) -> str:
        return str(latex_variable_name(name)) if self.tex else name

    def _renamed(self, p: Labelled, recurrence: Node) -> Labelled:
        def rename(label: Any) -> Any:
            if isinstance(label, Radical):
                return Radical(
                    self._renamed(label.top, recurrence), self._renamed(label.bottom, recurrence), label.degree
                )
            if isinstance(label, Known) or not label.name:
                return label
            return Term(self.names[source(recurrence, label)[0].children[0], label.name], label.shift)

        return p.relabelled(rename)

    def _wrapped(self, part: tuple[str, int], level: int) -> str:
        if part[1] >= level:
            return part[0]
        return rf"\left({part[0]}\right)" if self.tex else f"({part[0]})"

    def _steps(self, place: tuple[Node, int, int]) -> Steps:
        current, stride, offset = place
        kind, at = current.kind, argument(stride, offset).replace("*", "" if self.tex else "*")
        if kind == "reindex":
            return (yield current.children[0], current.data[0] * stride, current.data[0] * offset + current.data[1])
        if kind == "solution":
            return f"{self._name(self.names[current.children[0], current.data])}({at})", _ATOM
        if kind == "known":
            label = Known(current.data[0], current.data[1], stride, offset)
            return label.latex() if self.tex else str(label), _POWER
        if kind in ("constant", "index"):
            plain = at if kind == "index" else str(current.data)
            level = _ATOM if plain.isalnum() else _SUM if set("+-") & set(plain[1:]) else _PRODUCT
            return str(latex(current.data)) if self.tex and kind == "constant" else plain, level
        whole = kind in ("sums", "products", "interlace")
        parts = []
        for child in current.children:
            parts.append((yield (child, 1, 0) if whole else (child, stride, offset)))
        if whole:
            name = kind if kind == "interlace" else f"partial_{kind}"
            name = r"\operatorname{" + name.replace("_", r"\_") + "}" if self.tex else name
            text, level = f"{name}({', '.join(part[0] for part in parts)})" + f"[{at}]" * (at != "n"), _ATOM
        else:
            text, level = self._arithmetic(current, parts)
        return (r"\ldots" if len(text) > 10 * _LONGEST else text) if self.tex else shortened(text), level

    def _arithmetic(self, current: Node, parts: list[tuple[str, int]]) -> tuple[str, int]:
        first, last = parts[0], parts[-1]
        if current.kind == "add":
            return first[0] + (f" - {last[0][1:]}" if last[0][0] == "-" else f" + {last[0]}"), _SUM
        if current.kind == "multiply":
            left, right = self._wrapped(first, _PRODUCT), self._wrapped(last, _ATOM if last[0][0] == "-" else _PRODUCT)
            if current.children[1].kind == "invert" and not self.tex:
                return left + right[1:], _PRODUCT
            return ("-" + right if left == "-1" else left + (r" \cdot " if self.tex else "*") + right), _PRODUCT
        if current.kind == "invert":
            return rf"\frac{{1}}{{{first[0]}}}" if self.tex else "1/" + self._wrapped(first, _POWER), _PRODUCT
        exponent = f"1/{current.data}" if current.kind == "root" else str(current.data)
        exponent = f"{{{exponent}}}" if self.tex else exponent if exponent.isdigit() else f"({exponent})"
        return f"{self._wrapped(first, _ATOM)}^{exponent}", _POWER
