"""Feed damaged files to the readers and to ``check``.

Usage: python benchmarks/fuzz.py [--seconds 120] [--seed 0] [--only readers|check] [--keep FOLDER]

A finding is any exception but InputError, an input that takes over 20 s of CPU, or an accepted
certificate whose bounds contradict those that ``certify`` proves. The exit status is then 1.
"""

import argparse
import io
import json
import random
import signal
import tempfile
import time
import traceback
import zipfile
from collections import Counter
from contextlib import suppress
from fractions import Fraction
from functools import cache
from pathlib import Path

import exact_ssw as ssw

EXAMPLES = Path(__file__).parent.parent / "examples"
PATIENCE = 20

PIECES = [
    *(bytes([byte]) for byte in b"\0\xff\xe9\n\r\t \"',;|#%()[]{}<>&*!:-/\\.0"),
    *(text.encode() for text in ("±", "²", "٣", "\u2028", "\ufeff", "\\ud800", "&#0;", "<<: ")),
    *(b"1e999", b"9" * 5000, b"1/0", b"NaN", b"null", b"true", b"[]", b"{}", b'""', b"*timing"),
    *(b"fidelity", b"visibility", b"sigma", b"dim", b"u", b"from", b"directed 1", b"sep=;\n"),
]
VALUES = [
    *(None, True, 0, 1, -1, 2, 3, 64, 1000, 10**6, 10**18, 10**400, 0.5, [], {}, [[]], [0, 0]),
    *("", "0", "1", "-1", "1/2", "1/0", "2", "x", "\ud800", "9" * 5000, "1/" + "7" * 5000),
]


class Finding(BaseException):
    """Not an Exception, so that no handler in the code under test can swallow it."""


def damage_bytes(rng, data, donors):
    for _ in range(rng.choice((1, 1, 2, 3, 8))):
        start = rng.randrange(len(data) + 1)
        end = rng.choice((start, start + 1, start + rng.randrange(30), len(data)))
        donor = rng.choice((data, rng.choice(donors)))
        cut = rng.randrange(len(donor) + 1)
        middle = rng.choice((b"", rng.choice(PIECES), donor[cut : cut + rng.randrange(60)]))
        data = data[:start] + middle * rng.choice((1,) * 30 + (2, 300)) + data[end:]
    return data


def damage_workbook(rng, data, donors):
    """Damage one part of the archive, since a damaged archive gets no further than zipfile."""
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as before, zipfile.ZipFile(stream, "w") as after:
        victim = rng.choice([*before.namelist(), *["xl/worksheets/sheet1.xml"] * 10])
        for name in before.namelist():
            part = before.read(name)
            after.writestr(name, damage_bytes(rng, part, donors) if name == victim else part)
    return stream.getvalue()


def slots(value):
    """Every place in a JSON value, as its container and its key there."""
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield value, key
            yield from slots(value[key])


def pick_slot(rng, value):
    """A place reached by a random walk, so that long lists of numbers do not crowd out the rest."""
    while True:
        key = rng.choice(list(value) if isinstance(value, dict) else range(len(value)))
        if not (isinstance(value[key], dict | list) and value[key]) or rng.random() < 0.12:
            return value, key
        value = value[key]


def nudged(rng, value):
    if type(value) is int:
        return value + rng.choice((-1, 1))
    with suppress(ValueError, TypeError, ZeroDivisionError):
        return str(Fraction(value) * rng.choice((-1, 2, Fraction(99, 100), Fraction(101, 100))))
    return rng.choice(VALUES)


def damage_json(rng, text, parts):
    document = json.loads(text)
    for _ in range(rng.choice((1, 1, 1, 2, 4))):
        area = document.get(rng.choice(("proof", "proof", "proof", "network", "claim", "")))
        parent, key = pick_slot(rng, area if isinstance(area, dict) and area else document)
        move = rng.randrange(6)
        if move == 0:
            del parent[key]
        elif move == 1 and isinstance(parent, list):
            parent.insert(rng.randrange(len(parent)), parent[key])
        else:
            foreign = json.loads(rng.choice(parts.get(key) or parts[0]))
            new = rng.choice((nudged(rng, parent[key]), rng.choice(VALUES), foreign))
            parent[key] = json.loads(json.dumps(new))
    return json.dumps(document).encode()


def real_certificates():
    six_users = EXAMPLES / "oak_ridge_six_users.csv"
    mixed = ssw.Network([(0, 1, "0.9", 3), (1, 2, "0.8"), (2, 0, "0.2"), (2, 0, "0.95")])
    results = [
        ssw.certify(six_users, sigmas=2),
        ssw.certify(mixed),
        ssw.certify(ssw.Network([(0, 1, "0.9"), (2, 3, "0.9")])),
        ssw.certify("triangle", outcomes=EXAMPLES / "formats" / "outcomes.csv"),
        ssw.witness("triangle", ssw.read_patterns(EXAMPLES / "formats" / "witness.json", 3)),
        ssw.witness("bilocal", {"00": -1}),
        *(ssw.formula(name) for name in ("bilocal", "triangle", "ring:4")),
    ]
    for method in ("auto", "cut-space", "edge", "fidelity"):
        for name in ("star:4", "ring:4", "complete:4", "grid:4x4"):
            with suppress(ssw.InputError):
                results.append(ssw.threshold(name, method=method, time_limit=3))
            for fidelity in ("0.55", "0.7", "0.95"):
                network = ssw.read_network(name, fidelity=fidelity)
                results.append(ssw.certify(network, method=method, time_limit=3))
    texts = dict.fromkeys(result.certificate.text for result in results if result.certificate)
    return [text for text in texts if len(text) < 100_000]


@cache
def proven_bounds(links):
    result = ssw.certify(ssw.Network(links), time_limit=2)
    return result.lower, result.upper


def try_check(path):
    if not ssw.check(path).valid:
        return "invalid"
    document = json.loads(path.read_bytes())
    network, claim = document["network"], document["claim"]
    if set(claim) == {"verdict", "lower", "upper"} and set(network) == {"links"}:
        links = tuple((k["u"], k["v"], k.get("fidelity"), k["dim"]) for k in network["links"])
        with suppress(ValueError):  # The numbers may be too long for Fraction, or for a network.
            lower, upper = proven_bounds(links) if len(links) <= 6 else (0, float("inf"))
            if Fraction(claim["lower"]) > upper or Fraction(claim["upper"]) < lower:
                raise Finding("a false claim was accepted")
    return "valid"


def try_reader(path):
    if path.stem in ("outcomes", "witness"):
        ssw.read_network("triangle", outcomes=path)
    else:
        network = ssw.read_network(path)
        "".join((str(network), *network.notes)).encode()
    return "read"


def reader_cases(rng):
    paths = [*sorted(EXAMPLES.glob("*.csv")), *sorted(EXAMPLES.glob("formats/*"))]
    seeds = {path.name: path.read_bytes() for path in paths}
    for separator in (b" ", b"\t", b" | "):
        rows = seeds["triangle.csv"].replace(b",", separator)
        seeds[f"{separator.hex()}.txt"] = rows
        seeds[f"{separator.hex()}_bare.txt"] = rows.partition(b"\n")[2]
    donors = [data for name, data in seeds.items() if not name.endswith(".xlsx")]
    while True:
        name = rng.choice(list(seeds))
        inside = name.endswith(".xlsx") and rng.random() < 0.8
        yield name, (damage_workbook if inside else damage_bytes)(rng, seeds[name], donors)


def check_cases(rng):
    seeds = real_certificates()
    print(f"check: {len(seeds)} real certificates as seeds", flush=True)
    found = {}
    for seed in seeds:
        for parent, key in slots(json.loads(seed)):
            found.setdefault(key, {})[json.dumps(parent[key])] = None
    parts = {key: list(texts) for key, texts in found.items()}
    while True:
        seed = rng.choice(seeds)
        if rng.random() < 0.1:
            yield "certificate.json", damage_bytes(rng, seed.encode(), [b"{}"])
        else:
            yield "certificate.json", damage_json(rng, seed, parts)


def too_slow(*_):
    raise Finding(f"took more than {PATIENCE} s")


def fuzz(cases, attempt, seconds, folder):
    """Counts of the outcomes. The first input of each kind of finding is kept in ``folder``."""
    tally, seen, end = Counter(), set(), None
    signal.signal(signal.SIGVTALRM, too_slow)
    for name, data in cases:
        end = end or time.process_time() + seconds
        if time.process_time() > end:
            break
        path = folder / name
        path.write_bytes(data)
        signal.setitimer(signal.ITIMER_VIRTUAL, PATIENCE)
        try:
            tally[attempt(path)] += 1
        except ssw.InputError:
            tally["refused"] += 1
        except (Exception, Finding) as error:
            tally["FINDINGS"] += 1
            frames = traceback.extract_tb(error.__traceback__)
            last = [frame for frame in frames if "exact_ssw" in frame.filename] or frames
            if (place := f"{Path(last[-1].filename).name}:{last[-1].lineno}") not in seen:
                seen.add(place)
                kept = path.rename(folder / f"finding_{tally.total()}_{name}")
                print(f"{kept}: {place}: {error!r:.200}", flush=True)
        finally:
            signal.setitimer(signal.ITIMER_VIRTUAL, 0)
            path.unlink(missing_ok=True)
    return tally


def main():
    targets = {"readers": (reader_cases, try_reader), "check": (check_cases, try_check)}
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--seconds", type=float, default=120, help="of CPU, for each target")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", choices=targets)
    parser.add_argument("--keep", type=Path, help="the folder for inputs that lead to a finding")
    options = parser.parse_args()
    folder = options.keep or Path(tempfile.mkdtemp(prefix="exact-ssw-fuzz-"))
    folder.mkdir(parents=True, exist_ok=True)
    findings = 0
    for name, (cases, attempt) in targets.items():
        if options.only in (None, name):
            tally = fuzz(cases(random.Random(options.seed)), attempt, options.seconds, folder)
            print(f"{name}: {tally.total():,} inputs: {dict(tally)}", flush=True)
            findings += tally["FINDINGS"]
    with suppress(OSError):
        folder.rmdir()  # Only if it is empty.
    raise SystemExit(1 if findings else 0)


if __name__ == "__main__":
    main()
