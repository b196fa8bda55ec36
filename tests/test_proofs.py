"""The folder proofs/ is valid, complete and what ``proofs/build.py`` would write today."""

import pytest

from exact_ssw import Certificate, check
from proofs import build

FILES = sorted(build.FOLDER.glob("*/*.json"))


@pytest.fixture(scope="module")
def entries():
    return build.catalogue()


@pytest.fixture(scope="module")
def results(entries):
    return build.formulas(entries)


@pytest.fixture(scope="module")
def in_d(entries):
    return build.thresholds(entries)


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_every_certificate_is_valid(path):
    assert check(path).valid


def test_the_catalogue_holds_every_connected_graph_of_up_to_five_links(entries):
    sizes = [len(network.links) for entry in entries for network in entry.networks]
    assert [sizes.count(links) for links in range(1, 6)] == [1, 1, 3, 5, 12]  # OEIS A002905
    files = {build.FOLDER / entry.file(dim) for entry in entries for dim in (2, 3)}
    files |= {build.FOLDER / entry.file_in_d for entry in entries}
    assert files == set(FILES)
    assert len(files) == 3 * len(entries)


def test_the_thresholds_in_d_leave_no_dimension_out_and_begin_the_formulas(entries, results, in_d):
    for entry in entries:
        assert not in_d[entry.file_in_d].partial
        for d in build.DIMS:
            start = results[entry.file(d)].to_dict()["pieces"][1]["from"]
            assert float(in_d[entry.file_in_d].at(d)) == pytest.approx(float(start), abs=1e-14)


def test_no_claim_has_drifted(results, in_d):
    for file, result in (results | in_d).items():
        stored, fresh = Certificate.load(build.FOLDER / file), result.certificate
        for key in "network", "kind", "claim":
            assert stored.to_dict()[key] == fresh.to_dict()[key], file


def test_the_table_of_formulas_has_not_drifted(entries, results, in_d):
    assert (build.FOLDER / "README.md").read_text("utf-8") == build.readme(entries, results, in_d)


def test_the_identities_have_not_drifted():
    assert (build.FOLDER / "identities.tex").read_text("utf-8") == build.identities()
