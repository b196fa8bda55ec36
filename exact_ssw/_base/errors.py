"""The ways in which input can be refused."""


class InputError(ValueError):
    """Bad input. The message names the place and the cause; a command exits with status 2."""


class NumberError(InputError):
    """Something that should be a number is none, or lies outside its range."""


class NetworkError(InputError):
    """The links do not make a network, or not one that the question can be asked of."""


class FileError(InputError):
    """A file cannot be read, understood or written."""


class OptionError(InputError):
    """An option has a value that is not offered, or contradicts another option."""


class LimitError(InputError):
    """The input is past a stated limit of size or work. This says nothing about the answer."""
