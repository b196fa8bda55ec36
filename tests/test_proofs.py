"""The folder proofs/ is valid, complete and what ``proofs/build.py`` would write today."""

import pytest

from exact_ssw import Certificate, check
from proofs import build

FILES = sorted(build.FOLDER.glob("formulas/*"))


@pytest.fixture(scope="module")
def entries():
    return build.catalogue()


@pytest.fixture(scope="module")
def results(entries):
    return build.formulas(entries)


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_every_certificate_is_valid(path):
    assert check(path).valid


def test_the_catalogue_holds_every_connected_graph_of_up_to_five_links(entries):
    sizes = [len(network.links) for entry in entries for network in entry.networks]
    assert [sizes.count(links) for links in range(1, 6)] == [1, 1, 3, 5, 12]  # OEIS A002905
    files = {build.FOLDER / entry.file(dim) for entry in entries for dim in (2, 3)}
    assert files == set(FILES)
    assert len(files) == 2 * len(entries)


def test_no_claim_has_drifted(results):
    for file, result in results.items():
        stored, fresh = Certificate.load(build.FOLDER / file), result.certificate
        for key in "network", "kind", "claim":
            assert stored.to_dict()[key] == fresh.to_dict()[key], file


def test_the_table_of_formulas_has_not_drifted(entries, results):
    assert (build.FOLDER / "README.md").read_text("utf-8") == build.readme(entries, results)


def test_the_identities_have_not_drifted():
    assert (build.FOLDER / "identities.tex").read_text("utf-8") == build.identities()
