"""What the searches and the LaTeX may borrow from the checker. Nothing else of it is theirs.

A search that takes a value from here is not checked independently: the guard of such a bound is
its written proof, and the tests against the exact program.
"""

# mypy: implicit-reexport
# ruff: noqa: F401

from .blocks import Block, read_cuts, transposed
from .claims.cut_packing import Cuts as PackedCuts
from .claims.cut_packing import capacities, price_cost
from .claims.depth import part, pieces
from .claims.detection_length import bundled, cover_cost
from .claims.in_d import formula_conditions, threshold_conditions
from .claims.polynomials import witness_polynomial
from .claims.threshold import OPTIMAL_METHOD
from .claims.witness_in_d import by_orbit as witness_by_orbit
from .claims.witness_in_d import conditions as witness_conditions
from .dimension.conditions import Condition
from .dimension.polynomials import RING, by_power, read_curve, read_polynomial, read_quotient
from .dimension.program import Vector
from .dimension.program import krawtchouk as krawtchouk_in_d
from .dimension.ranges import Proof, range_name, read_topology
from .fields import Json, Work
from .lower.balanced import balanced_depth, least_side, sums_by_size
from .lower.cover import MAX_DEPTH, MAX_NODES, MAX_SET, cover_sets
from .lower.forms import edge_margin, large_cuts, triangle_cut
from .lower.light_cuts import light_side
from .lower.local import WHOLE, local_witness, read_local, transposition
from .lower.maximum import LEAST_CHANCE, Terms, hazards, shared_pieces
from .lower.products import product_scale, read_factors
from .mixtures import read_integers, read_symmetry
from .orbits import Counts, Orbits, read_orbits
from .parametric import fidelity, masses, witness_value
from .program import coefficients, read_decomposition, witness_bound
from .rules import BISEPARABLE, LOWER_CHANGES, LOWER_RULES, UPPER_CHANGES, UPPER_RULES
from .sources import Source
from .state import Link, State, at_visibility, components, read_state, resolved, shifted
from .upper.bundles import MAX_BUNDLE, one_link_each, stands_in
from .upper.cuts import crossing, cycle_labels
from .upper.forms import has_two_link_cuts
from .upper.minors import Minors, constant
from .upper.mixture import UNIT, block_share, bridges_share, noise, reliability
from .upper.patches import WHOLE_SHARE, Ledger, ledgers
