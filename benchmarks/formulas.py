"""Closed forms: thresholds and formulas in every dimension, and a formula of many pieces.

Each answer in d is held against the linear program at dimensions of its own.
"""

import argparse
import json
import tempfile
from fractions import Fraction
from pathlib import Path

from sympy import Poly, Rational, rem, sympify
from sympy.abc import d, p

import exact_ssw as ssw
from benchmarks.measure import EXACT_SSW, measure, print_header, print_row

DIAMOND = "u,v\n0,1\n0,2\n0,3\n1,2\n2,3\n"
NETWORKS = ("ring:4", "ring:5", "diamond", "complete:4")
CASES = [
    *(f"{question} {name} --dim d" for question in ("threshold", "formula") for name in NETWORKS),
    "formula wheel:5",
]
OTHER_DIMS = (11, 37, 1000)


def agrees(source: str, ranges: list[dict], dim: int) -> bool:
    (found,) = (x for x in ranges if x["from"] <= dim <= (x["to"] or dim))
    fixed = ssw.threshold(source, dim=dim, method="lp")
    start = found["pieces"][1]["from"] if "pieces" in found else found["polynomial"]
    if rem(sympify(start).subs(d, dim), Poly(fixed.minimal_polynomial, p).as_expr()) != 0:
        return False
    if "pieces" not in found:
        return True
    visibility = Fraction(round(1.2 * float(fixed.gme_above) * 10**6), 10**6)
    point = {d: dim, p: Rational(visibility)}
    value = max(sympify(piece["polynomial"]).subs(point) for piece in found["pieces"])
    network = ssw.read_network(source, dim=dim, visibility=visibility)
    return value == ssw.certify(network, method="lp").lower


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("only", nargs="?", default="", help="run the cases that hold this text")
    only = parser.parse_args().only
    print_header(
        "Command", "Answer", "Agrees at d = 11, 37, 1000", "Time", "Check", "Memory", "Proof"
    )
    with tempfile.TemporaryDirectory() as folder:
        diamond, proof = Path(folder, "diamond.csv"), Path(folder, "proof.json")
        diamond.write_text(DIAMOND, encoding="utf-8")
        for case in (case for case in CASES if only in case):
            words = [str(diamond) if word == "diamond" else word for word in case.split()]
            run = measure([*EXACT_SSW, *words, "--json", "--output", proof])
            check, answer = measure([*EXACT_SSW, "check", proof]), json.loads(run.output)
            found, same = f"{len(answer.get('pieces', []))} pieces", ""
            if ranges := answer.get("dimensions"):
                found = "ranges from d = " + ", ".join(str(x["from"]) for x in ranges)
                same = "yes" if all(agrees(words[1], ranges, x) for x in OTHER_DIMS) else "NO"
            times = (f"{x.seconds:.1f} s" for x in (run, check))
            sizes = f"{run.megabytes:.0f} MB", f"{proof.stat().st_size / 1000:,.0f} kB"
            print_row([f"`{case}`", found + " (partial)" * answer["partial"], same, *times, *sizes])


if __name__ == "__main__":
    main()
