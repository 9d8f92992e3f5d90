"""The operators of all equations together: L_i u_i - sum of coupling * jet = forcing_i.

An equation is solved after those on which it depends. Equations that depend on each other, which they do with
constant coefficients only, form a matrix M of polynomials in d/dx. Then u = adj(M) w, where det(M) w = forcing.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import sympy as sp
from sympy.utilities.iterables import strongly_connected_components

from adomian.algebra.ring import Element, Ring
from adomian.algebra.terms import Shape
from adomian.decomposition.bases.profile import Profile, Profiles
from adomian.decomposition.operators.operator import LinearOperator
from adomian.problem import Jet

DERIVATIVE = sp.Symbol("_d")  # d/dx, in the entries of M

Couplings = Mapping[str, Mapping[Jet, sp.Expr]]  # for each equation, the weight of each jet of another unknown


@dataclass(frozen=True)
class KernelMember:
    """The solution without forcing that `shape` in the equation of `unknown` leads to."""

    unknown: str
    shape: Shape


@dataclass(frozen=True)
class OperatorSystem:
    operators: Mapping[str, LinearOperator]
    couplings: Couplings

    @cached_property
    def blocks(self) -> list[list[str]]:
        return dependent_blocks(list(self.operators), self.couplings)

    @property
    def kernel(self) -> list[KernelMember]:
        """Enough members to span the kernel. Those of equations that depend on each other are not independent."""
        return [KernelMember(name, shape) for name, operator in self.operators.items() for shape in operator.kernel]

    def is_interdependent(self, unknown: str) -> bool:
        return any(unknown in block and len(block) > 1 for block in self.blocks)

    def left_side(self, unknown: str) -> sp.Expr:
        coupled = (weight * jet for jet, weight in self.couplings.get(unknown, {}).items())
        return self.operators[unknown].left_side(unknown) - sp.Add(*coupled)

    def apply(self, unknown: str, profiles: Profiles) -> Element:
        """The left side of one equation."""
        left = self.left_side(unknown)
        return _weighted_sum(profiles[unknown].ring, {jet: left.diff(jet) for jet in left.atoms(Jet)}, profiles)

    def homogeneous(self, ring: Ring, member: KernelMember) -> dict[str, Profile]:
        nothing = {name: Profile(ring, {}) for name in self.operators}
        return self.invert(nothing, {member.unknown: Profile(ring, {member.shape: ring.number(1)})})

    def invert(self, forcing: Profiles, from_kernel: Profiles | None = None) -> dict[str, Profile]:
        """One solution for all unknowns. `from_kernel` is added to what the operator of each equation gives."""
        solved: dict[str, Profile] = {}
        for block in self.blocks:
            inverted = {name: self.operators[name].invert(self._driven(name, forcing[name], solved)) for name in block}
            for name, member in (from_kernel or {}).items():
                if name in block:
                    inverted[name] += member
            solved |= inverted if len(block) == 1 else self._times_adjugate(block, inverted)
        return {name: solved[name] for name in self.operators}

    def _driven(self, unknown: str, forcing: Profile, solved: Profiles) -> Profile:
        known = {jet: weight for jet, weight in self.couplings.get(unknown, {}).items() if jet.unknown in solved}
        if not known:
            return forcing
        return forcing + self.operators[unknown].basis.profile(_weighted_sum(forcing.ring, known, solved))

    def _times_adjugate(self, block: list[str], profiles: Profiles) -> dict[str, Profile]:
        ring = profiles[block[0]].ring
        adjugate = symbol_matrix(block, {name: self.left_side(name) for name in block}).adjugate()
        return {
            name: Profile.combination(
                ring,
                (
                    (ring.element(weight), profiles[other].derivative(order))
                    for column, other in enumerate(block)
                    for (order,), weight in sp.Poly(adjugate[row, column], DERIVATIVE).terms()
                ),
            )
            for row, name in enumerate(block)
        }


def dependent_blocks(unknowns: list[str], couplings: Couplings) -> list[list[str]]:
    """Groups of unknowns that depend on each other, each after those that it needs."""
    needs = [(name, jet.unknown) for name in unknowns for jet in couplings.get(name, {})]
    return [sorted(block, key=unknowns.index) for block in strongly_connected_components((unknowns, needs))]


def symbol_matrix(block: Sequence[str], left_sides: Mapping[str, sp.Expr]) -> sp.Matrix:
    """M: what each equation of the block does to each of its unknowns, as a polynomial in `DERIVATIVE`."""

    def entry(row: int, column: int) -> sp.Expr:
        left = left_sides[block[row]]
        jets = (jet for jet in left.atoms(Jet) if jet.unknown == block[column])
        return sp.Add(*(left.diff(jet) * DERIVATIVE**jet.order for jet in jets))

    return sp.Matrix(len(block), len(block), entry)


def _weighted_sum(ring: Ring, weights: Mapping[Jet, sp.Expr], profiles: Profiles) -> Element:
    jets = sorted(weights, key=str)
    return ring.dot(
        [(ring.element(weights[jet]), profiles[jet.unknown].derivative(jet.order).joined()) for jet in jets]
    )
