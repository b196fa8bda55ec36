"""The ends of a threshold that are proven so far, and their certificate."""

from dataclasses import dataclass, field
from functools import cmp_to_key

from exact_ssw._base.numbers import rational_text
from exact_ssw._base.work import Budget
from exact_ssw._certificates.file import Certificate, make_certificate
from exact_ssw._methods.lookup import searches_of
from exact_ssw._methods.search import End, GmeEnd, PptEnd, Problem
from exact_ssw._methods.table import METHODS, PROGRAM, Method


@dataclass
class Ends:
    """Each method's best ends, and the work of checking them, by its name."""

    problem: Problem
    gme: dict[str, GmeEnd] = field(default_factory=dict)
    ppt: dict[str, PptEnd] = field(default_factory=dict)
    work: dict[str, float] = field(default_factory=dict)
    decided: bool = False
    checking: float = 0

    @property
    def ppt_end(self) -> PptEnd:
        return max(self.ppt.values(), key=lambda end: (end.meets in self.gme, end.visibility))

    @property
    def closed(self) -> bool:
        return any(end.meets in self.gme for end in self.ppt.values())

    def still_wants(self, method: Method) -> bool:
        """The witnesses are set side by side, even where one of them is optimal."""
        return self.problem.is_auto and method.side == "lower"

    def add(self, method: Method, end: End, checking: float) -> None:
        self.work[method.name] = checking
        if isinstance(end, GmeEnd):
            self.gme[method.name] = end
        else:
            self.ppt[method.name] = end

    def complete(self, budget: Budget) -> None:
        """Fill in an end that is missing, from a closed form that needs no budget."""
        closed_form = "tree" if self.problem.is_tree else "weak-cuts"
        for known, name in ((self.gme, "edge"), (self.ppt, closed_form)):
            if not known and (search := searches_of(name).threshold):
                for end in search.run(self.problem, budget):
                    self.add(METHODS[name], end, 0)

    def retreat(self) -> Method | None:
        """Give up the method whose proofs are likeliest to have been too much for the checker."""
        name = max(self.work, key=self.work.__getitem__)
        if not self.work.pop(name):
            return None
        self.gme.pop(name, None)
        self.ppt.pop(name, None)
        return METHODS[name]

    def ranked(self) -> list[tuple[str, GmeEnd]]:
        """The lowest threshold first. Of two equal ones, the method that can be optimal."""
        names = sorted((name for name in METHODS if name in self.gme), key=PROGRAM.__ne__)
        order = cmp_to_key(_compare)
        return sorted(((name, self.gme[name]) for name in names), key=lambda pair: order(pair[1]))

    def certificate(self) -> Certificate:
        ranked = self.ranked()
        claim = {
            "gme_above": rational_text(ranked[0][1].visibility),
            "ppt_mixture_up_to": rational_text(self.ppt_end.visibility),
            "optimal": self.closed,
            "methods": [
                {
                    "method": name,
                    "gme_above": rational_text(end.visibility),
                    "root": None if end.root is None else end.root.to_json(),
                }
                for name, end in ranked
            ],
        }
        proof = {"methods": [end.proof for _, end in ranked], "ppt_mixture": self.ppt_end.proof}
        return make_certificate("threshold", self.problem.network, claim, proof)


def _compare(first: GmeEnd, second: GmeEnd) -> int:
    if first.visibility != second.visibility:
        return -1 if first.visibility < second.visibility else 1
    return first.root.compare(second.root) if first.root and second.root else 0
