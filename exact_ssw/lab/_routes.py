"""The plan that was asked for, one in its place if the default gives none, and cheaper ones."""

import math
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import cached_property

from exact_ssw._base.errors import LimitError
from exact_ssw._base.work import GaveUp
from exact_ssw._network import Network
from exact_ssw._network.states import fidelities
from exact_ssw.lab import _choice
from exact_ssw.lab._forecast import independent_plan, joint_plan
from exact_ssw.lab._observables import Table
from exact_ssw.lab._plan import Plan

MUCH_CHEAPER = 3

_CHEAP_ENOUGH = 100
_WORTH_A_PROGRAM = 2000
"""Below so many rounds, the optimal witness is not looked for unless it is asked for."""
_FEW_LINKS = 100
"""Up to here the B(G) witness is quick enough to be tried for independent links in passing."""


def _rounds(plan: Plan | None) -> float:
    return math.inf if plan is None or plan.copies is None else plan.copies


class Routes:
    """The ways to reach one p-value on one network. Each witness is built once."""

    def __init__(self, network: Network, level: Fraction) -> None:
        self.network, self.level = network, level
        self.named = {name: build(network) for name, build in _choice.NAMED.items()}

    def advise(self, witness: _choice.Request | None, measurement: str, independent: bool) -> Plan:
        plan = self._asked(witness, measurement, independent)
        if plan.copies is None and witness is None and not independent:
            if other := self._named_joint(measurement) or self._best_joint(measurement):
                plan = replace(other, _replaces_default=True)
            else:
                plan = replace(plan, reason="no witness that was tried will do for joint rounds")
        if _rounds(plan) <= _CHEAP_ENOUGH:
            return plan
        return replace(plan, cheaper=self._cheaper(plan, searched=witness is None))

    def _asked(self, asked: _choice.Request | None, measurement: str, independent: bool) -> Plan:
        witness = None
        if isinstance(asked, str) and asked in self.named:
            witness = self.named[asked]
        elif asked is not None and asked != "optimal":
            witness = _choice.fixed(asked, self.network)
        if independent:
            return independent_plan(self.network, self.level, witness, measurement)
        if asked == "optimal" and (witness := _choice.optimal(self.network)) is None:
            reason = "no SSW detects this state"
            return Plan(self.level, measurement, False, "optimal", reason=reason)
        return joint_plan(self.network, self.level, witness or self.named["edge"], measurement)

    def _cheaper(self, plan: Plan, searched: bool) -> tuple[Plan, ...]:
        """A route that asks more of the laboratory must also beat those that ask less."""
        found: list[Plan] = []
        measurements = list(dict.fromkeys([plan.measurement, "bell"]))
        for independent in (False, True)[: 1 + (self.network.outcomes is None)]:
            for measurement in (
                measurements if independent == plan.independent else measurements[:1]
            ):
                if not independent:
                    route = self._best_joint(measurement, _rounds(plan))
                elif plan.independent and searched and measurement == plan.measurement:
                    continue
                else:
                    route = self._best_independent(measurement, _rounds(plan))
                milder = (r for r in found if r.measurement in (plan.measurement, measurement))
                to_beat = min(map(_rounds, [plan, *milder]))
                if route is not None and MUCH_CHEAPER * _rounds(route) <= to_beat:
                    found.append(route)
        return tuple(found)

    def _named_joint(self, measurement: str) -> Plan | None:
        best = None
        for name, witness in self.named.items():
            if name != "cut-space" or self._fewest_with_cut_space < min(_rounds(best), 1e100):
                with suppress(LimitError, GaveUp):
                    plan = joint_plan(self.network, self.level, witness, measurement)
                    best = min(best, plan, key=_rounds)
        return best

    def _best_joint(self, measurement: str, known: float = math.inf) -> Plan | None:
        best = self._named_joint(measurement)
        if min(known, _rounds(best)) > _WORTH_A_PROGRAM and self._optimal is not None:
            plan = joint_plan(self.network, self.level, self._optimal, measurement)
            return min(best, plan, key=_rounds)
        return best

    def _best_independent(self, measurement: str, known: float) -> Plan | None:
        """The quick witnesses, and the full search only where nothing else gives a plan."""
        few, best = len(self.network.links) <= _FEW_LINKS, None
        for name, witness in self.named.items():
            if few or name != "cut-space":
                with suppress(LimitError, GaveUp):
                    plan = independent_plan(self.network, self.level, witness, measurement)
                    best = min(best, plan, key=_rounds)
        if best is None and known > _WORTH_A_PROGRAM:
            plan = independent_plan(self.network, self.level, None, measurement)
            return min(best, plan, key=_rounds)
        return best

    @cached_property
    def _optimal(self) -> Table | None:
        return _choice.optimal(self.network, if_cheap=True)

    @cached_property
    def _fewest_with_cut_space(self) -> float:
        """Its range is wider than 1, and its mean no lower than −P(no link fails)."""
        if self.network.outcomes is None:
            perfect = math.prod(map(float, fidelities(self.network)))
        else:
            perfect = sum(float(p) for pattern, p in self.network.outcomes if "1" not in pattern)
        return -math.log(self.level) / max(2 * perfect**2, 1e-200)
