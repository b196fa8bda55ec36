import os
import subprocess
import sys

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


@pytest.mark.skipif(not os.path.exists("/dev/fd"), reason="needs /dev/fd")
@pytest.mark.parametrize("mode", ["w", "a"])
@pytest.mark.parametrize("name", ["/dev/stdout", "/dev/fd/1", "/dev/stderr"])
def test_a_standard_stream_is_written_where_it_stands(tmp_path, name, mode):
    script = (
        "from exact_ssw._base.files import write_atomically\n"
        f"print('before'); write_atomically({name!r}, 'file\\n'); print('after')"
    )
    with open(tmp_path / "log", mode) as log:
        print("earlier", file=log, flush=True)
        subprocess.run([sys.executable, "-c", script], stdout=log, stderr=log, check=True)
    assert (tmp_path / "log").read_text() == "earlier\nbefore\nfile\nafter\n"


@pytest.mark.skipif(not os.path.exists("/dev/fd"), reason="needs /dev/fd")
def test_a_descriptor_that_is_open_for_reading_keeps_its_file(tmp_path):
    (tmp_path / "a").write_text("old")
    with open(tmp_path / "a") as stream, pytest.raises(InputError, match="not open for writing"):
        write_atomically(f"/dev/fd/{stream.fileno()}", "new")
    assert (tmp_path / "a").read_text() == "old"
