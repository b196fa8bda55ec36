"""A cover: sets of links such that every cut holds one of them.

Put the parties in an order. A cut parts some first party from all before it. From there a decision
tree asks on which side further parties lie, until enough links are known to be cut.
"""

import re
from collections.abc import Iterator

from ..fields import Json, TooLarge, Work, field, only_keys, require, typed
from ..state import State
from .elimination import places

MAX_NODES = 2_000_000
MAX_DEPTH = 64
MAX_SET = 24

_NODE = re.compile(r"[1-9][0-9]{0,6}|\.(?:[0-9]{1,7}(?:,[0-9]{1,7})*)?")


def cover_sets(state: State, cover: Json, work: Work) -> list[tuple[int, ...]]:
    """The distinct sets of a cover, each sorted and not empty, in the order of the leaves."""
    only_keys(cover, "order", "trees")
    place = places(state, field(cover, "order", list))
    trees = [typed(tree, str, "a tree") for tree in field(cover, "trees", list)]
    require(len(trees) == len(place) - 1, "a cover has one tree for each party but the first")
    if sum(tree.count(" ") + 1 for tree in trees) > MAX_NODES:
        raise TooLarge(f"the cover is past the limit of {MAX_NODES:,} nodes")
    around: list[list[tuple[int, int]]] = [[] for _ in place]
    for e, link in enumerate(state.links):
        around[place[link.u]].append((place[link.v], e))
        around[place[link.v]].append((place[link.u], e))
    found: dict[tuple[int, ...], None] = {}
    for root, tree in enumerate(trees, 1):
        found |= dict.fromkeys(_leaves(around, root, tree, work))
    return list(found)


def _leaves(
    around: list[list[tuple[int, int]]], root: int, tree: str, work: Work
) -> Iterator[tuple[int, ...]]:
    """Walks one tree. A party is ``inside`` if it is on the root's side; earlier ones are not."""
    # Each open branch: the sides that it has decided, and the links that these show to be cut.
    open_branches = [({root: True}, [e for other, e in around[root] if other < root])]
    for node in tree.split(" "):
        require(open_branches, "a tree goes on after its last leaf")
        inside, cut = open_branches.pop()
        work.spend(100 + 4 * (len(cut) + len(node)), "walking the cover")
        if node.count(",") >= MAX_SET or (node == "." and len(cut) > MAX_SET):
            raise TooLarge(f"a set of the cover is past the limit of {MAX_SET} links")
        require(_NODE.fullmatch(node), "a node of a tree is neither a branch nor a leaf")
        if node == ".":
            require(cut, "a leaf has no link that is known to be cut")
            yield tuple(sorted(cut))
        elif node[0] == ".":
            chosen = set(map(int, node[1:].split(",")))
            require(chosen.issubset(cut), "a leaf names a link that is not known to be cut")
            yield tuple(sorted(chosen))
        else:
            party = root + int(node)
            require(party < len(around) and party not in inside, "a branch needs an open party")
            if len(inside) > MAX_DEPTH:
                raise TooLarge(f"a tree is past the limit of {MAX_DEPTH} branches in a row")
            work.spend(10 * len(around[party]), "walking the cover")
            known = [(inside.get(v, False), e) for v, e in around[party] if v < root or v in inside]
            for side in (False, True):
                parted = [e for other, e in known if other != side]
                open_branches.append((inside | {party: side}, cut + parted))
    require(not open_branches, "a tree leaves some cuts bare")
