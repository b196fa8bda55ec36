import pytest

from exact_ssw import InputError, read_network


@pytest.fixture
def write(tmp_path):
    def write(content, name="net.csv"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture
def read(write):
    """Read ``content`` as a file of this name."""
    return lambda content, name="net.csv", **options: read_network(write(content, name), **options)


@pytest.fixture
def refusal(read):
    """The message with which ``content`` is refused, after the file's name that begins it."""

    def refusal(content, name="net.csv", **options):
        with pytest.raises(InputError) as caught:
            read(content, name, **options)
        _, found, rest = str(caught.value).partition(name)
        assert found, caught.value
        return rest

    return refusal
