"""Programs that were written for a release keep working. Additions are free."""

from tests.support import ROOT
from tests.surface import facts


def test_everything_that_was_released_is_still_there():
    released = (ROOT / "tests/data/released_surface.txt").read_text(encoding="utf-8").splitlines()
    assert released
    assert sorted(set(released) - facts()) == []
