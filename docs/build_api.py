"""Write docs/api.md from the docstrings of the public names. ``make api`` runs this."""

import inspect
import re
import textwrap
from functools import cached_property
from pathlib import Path

import exact_ssw

PAGE = Path(__file__).with_name("api.md")
HEAD = """# The Python library

`make api` writes this page from the docstrings. Everything that is not listed here is private.
`exact_ssw.__version__` is the version. The examples assume:

```pycon
>>> from exact_ssw import *
>>> from exact_ssw.lab import *

```

- A **network** is a `Network`, a networkx graph, the path of a [file](input.md), or a family such
  as `"ring:5"`. One that cannot be read raises `InputError`.
- A **number** is an integer, a `Fraction`, a `Decimal`, a string such as `"0.85"` or `"17/20"`, or
  a float, which stands for its shortest decimal.
- A **path** is a string or an `os.PathLike`.

Results cannot be changed. They pickle, `print` gives the answer for a person, and Jupyter shows the
same. Links are given by their positions from 0."""


def public() -> dict[str, object]:
    names = {name: getattr(exact_ssw, name) for name in exact_ssw.__all__ if name != "lab"}
    return names | {f"lab.{name}": getattr(exact_ssw.lab, name) for name in exact_ssw.lab.__all__}


def sections(value: object) -> dict[str, str]:
    """The parts of a docstring in numpy's style. The opening text has the empty title."""
    parts = re.split(r"^(\w[\w ]*)\n-{3,}\n", inspect.cleandoc(value.__doc__ or ""), flags=re.M)
    titles = ["", *parts[1::2]]
    return {title: text.strip("\n") for title, text in zip(titles, parts[::2], strict=True)}


def entries(section: str) -> list[tuple[str, str, str]]:
    """The names, type and description of each entry of a section."""
    found = re.findall(r"^(\S.*?)(?: : (.*))?$((?:\n+ .*)*)", section, flags=re.M)
    return [(names, kind, " ".join(text.split())) for names, kind, text in found]


def members(cls: type) -> dict[str, object]:
    """The public methods and properties that the package gives a class."""
    ours = [base for base in reversed(cls.__mro__) if base.__module__.startswith("exact_ssw")]
    return {
        name: member if isinstance(member, property | cached_property) else getattr(cls, name)
        for base in ours
        for name, member in vars(base).items()
        if name[0] != "_" and (inspect.isroutine(member) or isinstance(member, property))
    }


def _call(name: str, function: object) -> str:
    parameters = inspect.signature(function).parameters.values()
    bare = [p.replace(annotation=p.empty) for p in parameters if p.name != "self"]
    return f"{name}{inspect.Signature(bare)}"


def _body(value: object) -> list[str]:
    blocks = []
    for title, text in sections(value).items():
        if title == "Examples":
            blocks.append(f"```pycon\n{text}\n\n```")
        elif title in ("Parameters", "Attributes", "Returns", "Raises"):
            items = (
                f"- `{names}`" + f" ({kind})" * bool(kind) + f": {description}" * bool(description)
                for names, kind, description in entries(text)
            )
            wrapped = (_wrapped(item) for item in items)
            blocks += [f"**{title}**", "\n".join(wrapped)]
        else:
            blocks += [f"**{title}**", text] if title else [text]
    return blocks


def _wrapped(item: str) -> str:
    return textwrap.fill(item, 100, subsequent_indent="  ", break_on_hyphens=False)


def _entry(name: str, value: object) -> list[str]:
    blocks = [f"### {name}"]
    if "Parameters" in sections(value):
        blocks.append(f"`{_call(name, value)}`")
    blocks += _body(value)
    for short, member in members(value).items() if inspect.isclass(value) else ():
        if member.__doc__:
            title = f"{name}.{short}"
            blocks += [f"#### `{_call(title, member) if callable(member) else title}`"]
            blocks += _body(member)
    return blocks


def _group(value: object) -> str:
    if not inspect.isclass(value):
        return "Functions"
    if issubclass(value, Exception):
        return "Errors"
    return "Inputs" if "Parameters" in sections(value) else "Results"


def page() -> str:
    index, body = ["| Kind | Names |", "|---|---|"], []
    for group in ("Functions", "Inputs", "Results", "Errors"):
        chosen = {name: value for name, value in public().items() if _group(value) == group}
        links = []
        body.append(f"## {group}")
        for name, value in chosen.items():
            # Anchors ignore case, and a result is often named like its function.
            anchor = f"{group}-{name}".lower()
            links.append(f"[`{name}`](#{anchor})")
            body += [f'<a id="{anchor}"></a>', *_entry(name, value)]
        index.append(f"| {group} | {', '.join(links)} |")
    text = "\n\n".join([HEAD, "\n".join(index), *body]) + "\n"
    return re.sub(r"(?<!`)``(?!`)", "`", text)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
