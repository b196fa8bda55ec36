import os

import pytest

from exact_ssw import InputError
from exact_ssw._base.files import write_atomically


def test_a_failed_write_leaves_the_old_file_and_no_draft(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    (tmp_path / "a").write_text("old")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(InputError, match="No space left"):
        write_atomically(tmp_path / "a", "new")
    assert [(p.name, p.read_text()) for p in tmp_path.iterdir()] == [("a", "old")]


def test_a_symbolic_link_is_written_through(tmp_path):
    (tmp_path / "a").write_text("old")
    (tmp_path / "b").symlink_to("a")
    write_atomically(tmp_path / "b", "new")
    assert (tmp_path / "a").read_text() == "new"


@pytest.mark.parametrize(("name", "cause"), [("", "is a folder"), ("no/a", "does not exist")])
def test_a_hopeless_destination_is_named(tmp_path, name, cause):
    with pytest.raises(InputError, match=cause):
        write_atomically(tmp_path / name, "new")
