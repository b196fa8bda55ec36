"""The ways in which input can be refused."""


class InputError(ValueError):
    """Bad input. The message names the place and the cause; a command exits with status 2.

    Every refusal is of this type, which is a ``ValueError``. Its subclasses tell the kind.

    Examples
    --------
    >>> from exact_ssw import read_network
    >>> try:
    ...     read_network("triangle", fidelity="1.2")
    ... except InputError as error:
    ...     print(error)
    fidelity 1.2 is outside [0, 1]
    """


class NumberError(InputError):
    """Something that should be a number is none, or lies outside its range.

    Examples
    --------
    >>> from exact_ssw import Link
    >>> Link("A", "B", dim=1)
    Traceback (most recent call last):
    exact_ssw._base.errors.NumberError: dim 1 is not a whole number of at least 2
    """


class NetworkError(InputError):
    """The links do not make a network, or not one that the question can be asked of.

    Examples
    --------
    >>> from exact_ssw import Network
    >>> Network([])
    Traceback (most recent call last):
    exact_ssw._base.errors.NetworkError: a network needs at least two parties; ...
    """


class FileError(InputError):
    """A file cannot be read, understood or written.

    Examples
    --------
    >>> from exact_ssw import read_network
    >>> read_network("missing.csv")
    Traceback (most recent call last):
    exact_ssw._base.errors.FileError: missing.csv: ...
    """


class OptionError(InputError):
    """An argument has a value that is not offered, or contradicts another argument.

    Examples
    --------
    >>> from exact_ssw import read_network
    >>> read_network("triangle", fidelity="0.9", visibility="0.9")
    Traceback (most recent call last):
    exact_ssw._base.errors.OptionError: give a fidelity or a visibility, not both
    """


class LimitError(InputError):
    """The input is past a stated limit of size or work. This says nothing about the answer.

    Examples
    --------
    >>> from exact_ssw import cut_space
    >>> cut_space("ring:6000")
    Traceback (most recent call last):
    exact_ssw._base.errors.LimitError: cut spaces are computed for up to 5,000 links and parties
    """
