"""A density matrix comes back the same from every format, or the run stops."""

import io
import json
import pickle
import random
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat

from exact_ssw import InputError, read_network

RHO = np.array(
    [
        [0.5, 0.01 + 0.02j, 0, 0.3 - 0.1j],
        [0.01 - 0.02j, 0.06, -0.01j, 0],
        [0, 0.01j, 0.04, -0.02],
        [0.3 + 0.1j, 0, -0.02, 0.4],
    ]
)
RE, IM = RHO.real, RHO.imag
LABELS = ["HH", "HV", "VH", "VV"]
MIXED, OTHER = RHO[[0, 3, 1, 2]][:, [0, 3, 1, 2]], ["HH", "VV", "HV", "VH"]


def saved(save, *arguments, **options):
    stream = io.BytesIO()
    save(stream, *arguments, **options)
    return stream.getvalue()


def lines(matrix, cell, between):
    return "".join(between.join(map(cell, row)) + "\n" for row in matrix)


def matlab(z):
    return f"{z.real:.4f} {'-' if z.imag < 0 else '+'} {abs(z.imag):.4f}i"


def long(labels):
    rows = [(a, b, RE[i, j], IM[i, j]) for j, b in enumerate(labels) for i, a in enumerate(labels)]
    return "row,col,real,imag\n" + lines(rows, str, ",")


FILES = {
    "a.npy": saved(np.save, RHO),
    "fortran.npy": saved(np.save, np.asfortranarray(RHO).astype(">c8")),
    "layers.npy": saved(np.save, np.stack([RE, IM])),
    "pairs.npy": saved(np.save, np.stack([RE, IM], axis=-1)),
    "a.npz": saved(np.savez_compressed, imag=IM, real=RE),
    "order.npz": saved(np.savez, rho=MIXED, basis=OTHER),
    "a.mat": saved(savemat, {"rho": RHO, "fidelity": 0.9, "setup": {"a": 1}, "who": "me"}),
    "parts.mat": saved(savemat, {"rhoRe": RE, "rhoIm": IM}, do_compression=True),
    "cells.mat": saved(savemat, {"rho": MIXED, "basis": np.array(OTHER, dtype=object)}),
    "chars.mat": saved(savemat, {"rho": MIXED, "basis": OTHER}),
    "all.mat:ab": saved(savemat, {"ab": RHO, "bc": np.eye(4) / 4}),
    "savetxt.txt": saved(np.savetxt, RHO),
    "savetxt.csv": saved(np.savetxt, RHO, delimiter=",", header="the state of A and B"),
    "stacked.txt": b"Real part\n"
    + saved(np.savetxt, RE)
    + b"\nImag part\n"
    + saved(np.savetxt, IM),
    "beside.csv": saved(np.savetxt, np.hstack([RE, IM]), delimiter=",", fmt="%g"),
    "view.txt": saved(np.savetxt, RHO.view(float), fmt="%g"),
    "comment.txt": saved(np.savetxt, MIXED, header="basis: HH, VV, HV, VH"),
    "print.txt": str(RHO),
    "repr.txt": "rho = np." + repr(RHO),
    "list.txt": str(RHO.tolist()),
    "matlab.txt": "rho =\n\n" + lines(RHO, matlab, "   "),
    "matlab.m": "rho = [" + lines(RHO, matlab, ", ").replace("\n", ";\n") + "];",
    "octave.mat": "# name: rho\n# rows: 4\n" + lines(RHO, lambda z: f"({z.real},{z.imag})", " "),
    "commas.csv": lines(RHO, lambda z: matlab(z).replace(".", ","), ";"),
    "pandas.csv": pd.DataFrame(RHO).to_csv(),
    "labels.csv": pd.DataFrame(MIXED, OTHER, OTHER).to_csv(),
    "frame.txt": pd.DataFrame(MIXED, OTHER, OTHER).to_string(),
    "top.csv": pd.DataFrame(MIXED, columns=["00", "11", "01", "10"]).to_csv(index=False),
    "kets.xlsx": saved(pd.DataFrame(RHO.astype(str), [f"<{x}|" for x in LABELS], LABELS).to_excel),
    "long.csv": long(LABELS),
    "numbered.csv": long(range(4)),
    "parts.json": json.dumps({"real": RE.tolist(), "imag": IM.tolist(), "note": "x"}),
    "pairs.json": json.dumps(np.stack([RE, IM], axis=-1).tolist()),
    "texts.json": json.dumps({"rho": MIXED.astype(str).tolist(), "basis": OTHER}),
    "objects.json": json.dumps([[{"re": z.real, "im": z.imag} for z in row] for row in RHO]),
    "nested.json": json.dumps({"state": {"re": RE.tolist(), "im": IM.tolist()}, "dims": [2, 2]}),
}
BELL = ["phi+", "phi-", "psi+", "psi-"]
REFUSED = {
    "objects.npy": (saved(np.save, RHO.astype(object)), "never loaded"),
    "a.pkl": (pickle.dumps(RHO), "never loaded"),
    "code.txt": ("[[1, 0], [0, __import__('os').getpid()]]", "is not a number"),
    "scaled.txt": (f"0.5 * {RHO.tolist()}", "only plain numbers"),
    "short.npy": (FILES["a.npy"][:-8], "cut off"),
    "huge.npy": (FILES["a.npy"].replace(b"(4, 4), }    ", b"(999, 999), }"), "past the limit"),
    "nine.npy": (saved(np.save, np.eye(81) / 81), "past the limit of 8"),
    "large.txt": (b"0" * (4 * 2**20 + 1), "past the limit"),
    "bomb.mat": (saved(savemat, {"a": np.zeros(2**20)}, do_compression=True), "when unpacked"),
    "new.mat": (b"MATLAB 7.3 MAT-file", "-v7"),
    "two.mat": (FILES["all.mat:ab"], "two.mat:NAME"),
    "ket.npy": (saved(np.save, RHO[0]), "a vector"),
    "nan.npy": (saved(np.save, RHO * np.nan), "is not a number"),
    "trace.npy": (saved(np.save, 2 * RHO), "the trace"),
    "skew.npy": (saved(np.save, np.triu(RHO)), "not Hermitian"),
    "negative.npy": (saved(np.save, np.diag([1, 0.5, -0.5, 0])), "far from positive"),
    "bell.csv": (pd.DataFrame(RHO, BELL, BELL).to_csv(), "order of the basis is unknown"),
    "belltop.csv": (pd.DataFrame(RHO, columns=BELL).to_csv(index=False), "basis is unknown"),
    "letters.csv": (pd.DataFrame(RHO, [*"abcd"], [*"abcd"]).to_csv(), "basis is unknown"),
    "crossed.csv": (pd.DataFrame(RHO, LABELS, OTHER).to_csv(), "basis is unknown"),
    "bell.txt": (saved(np.savetxt, RHO, header="in the Bell basis"), "basis is unknown"),
    "bell.json": (json.dumps({"real": RE.tolist(), "basis": "Bell"}), "basis is unknown"),
    "half.json": (json.dumps({"real": RE.tolist(), "imag": [0]}), "imaginary part"),
    "dims.json": (json.dumps({"rho": (np.eye(16) / 16).tolist(), "dims": [2, 8]}), "dims"),
    "ragged.csv": ("1,0,0,0\n0,0,0\n0,0,0,0\n0,0,0,0\n", "line 2"),
    "gap.csv": (long(LABELS).rsplit("\n", 2)[0], "each entry once"),
}


@pytest.mark.parametrize("name", FILES)
def test_every_format_gives_the_same_matrix(read, write, name):
    write(FILES[name], name.partition(":")[0])
    (link,) = read(f"u,v,state\nA,B,{name}\n").links
    assert np.array_equal(np.asarray(link.state), RHO)


def test_the_parts_and_the_order_may_stand_in_the_table(read, refusal, write):
    write(saved(np.savetxt, MIXED.real), "re.txt")
    write(saved(np.save, MIXED.imag), "im.npy")
    (link,) = read("u,v,state_re,state_im,basis\nA,B,re.txt,im.npy,HH VV HV VH\n").links
    assert np.array_equal(np.asarray(link.state), RHO)
    assert "imaginary part" in refusal("u,v,real\nA,B,re.txt\n")
    assert "basis is unknown" in refusal("u,v,state,basis\nA,B,re.txt,Bell\n")


def test_a_matrix_tells_its_dimension(read, refusal, write):
    write(saved(np.savetxt, np.eye(9) / 9), "a.txt")
    assert read("u,v,state\nA,B,a.txt\n").links[0].dim == 3
    assert "dim is 2" in refusal("u,v,state,dim\nA,B,a.txt,2\n")


@pytest.mark.parametrize("name", [*REFUSED, "missing.npy"])
def test_a_bad_file_is_refused_with_the_link_and_the_cause(run, write, name):
    content, cause = REFUSED.get(name, (None, "no such file"))
    if content is not None:
        write(content, name)
    result = run("certify", write(f"u,v,state\nA,B,{name}\n"))
    assert result.exit_code == 2
    assert "line 2: link A–B: " in result.stderr
    assert cause in result.stderr


def test_a_damaged_file_is_read_or_refused(write):
    rng = random.Random(1)
    table, refused = write("u,v,state\nA,B,damaged.dat\n"), 0
    for content in FILES.values():
        for _ in range(6):
            data = bytearray(content if isinstance(content, bytes) else content.encode())
            data[rng.randrange(len(data))] = rng.choice(b"\0\1\xc8[]{},-9e\n")
            write(bytes(data[: rng.choice([None, rng.randrange(len(data))])]), "damaged.dat")
            refused += 1
            with suppress(InputError):
                read_network(table)
                refused -= 1
    assert refused > 3 * len(FILES)


@pytest.mark.parametrize(
    "command",
    [
        "certify {} --output",
        "threshold {} --latex",
        "export {} --fidelity 0.9 --format lp --output",
        "lab copies {} --p-value 0.01 --witness optimal --output",
    ],
)
def test_an_output_never_replaces_a_state(run, write, command):
    state = write(FILES["pandas.csv"], "rho.csv")
    table = write("u,v,state\nA,B,rho.csv\nB,C,rho.csv\n")
    result = run(*(word.format(table) for word in command.split()), state)
    assert result.exit_code == 2
    assert "both read and write" in result.stderr
    assert state.read_bytes() == FILES["pandas.csv"].encode()
