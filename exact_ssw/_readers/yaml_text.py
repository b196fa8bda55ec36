"""YAML, built from the parser's events: scalars stay text, and no tag constructs anything."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import yaml

from exact_ssw._base.errors import InputError
from exact_ssw._readers import limits
from exact_ssw._readers.documents import Record
from exact_ssw._readers.source import Source, quoted

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_PLAIN_TAGS = {None, "!"} | {
    f"tag:yaml.org,2002:{kind}" for kind in ("str", "int", "float", "bool", "null", "seq", "map")
}


@dataclass
class _Open:
    """A list or mapping that is being read. ``size`` counts its values with aliases spelled out."""

    start: Any
    items: list[Any] = field(default_factory=list)
    size: int = 1


def read_yaml(source: Source) -> Any:
    """The document, in which every mapping is a ``Record`` and every scalar a string or None."""
    source.require_few_values("-:?,[{")
    try:
        documents = [document for document in _compose(source) if document is not None]
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else None
        if "nesting depth" in str(error.problem):  # libyaml's own limit, met as it looks ahead.
            raise source.past_limit(limits.MAX_NESTING, "levels of nesting", line) from None
        raise source.error(f"not valid YAML: {error.problem}", line) from None
    except InputError:
        raise
    except (yaml.YAMLError, ValueError) as error:
        raise source.error(f"not valid YAML: {str(error).splitlines()[0]}") from None
    if len(documents) != 1:
        raise source.error(f"a YAML file must hold one document; this one has {len(documents)}")
    return documents[0]


def _compose(source: Source) -> list[Any]:
    stack = [_Open(None)]
    anchors: dict[str, tuple[Any, int]] = {}
    aliased = 0
    # Text copied from a web page has no-break spaces, which YAML takes for letters.
    events: Iterator[Any] = yaml.parse(source.text.replace("\xa0", " "), _LOADER)
    for event in events:
        line = event.start_mark.line + 1
        if getattr(event, "tag", None) not in _PLAIN_TAGS:
            raise source.error(f"the YAML tag {quoted(event.tag)} is not read", line)
        if isinstance(event, yaml.CollectionStartEvent):
            if len(stack) > limits.MAX_NESTING:
                raise source.past_limit(limits.MAX_NESTING, "levels of nesting", line)
            stack.append(_Open(event))
            continue
        value: Any
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in anchors:
                raise source.error(f"no anchor {quoted(event.anchor or '')} ends above", line)
            (value, size), anchor = anchors[event.anchor], None
            if (aliased := aliased + size) > limits.MAX_ALIASED_VALUES:
                raise source.past_limit(limits.MAX_ALIASED_VALUES, "values in YAML aliases", line)
        elif isinstance(event, yaml.ScalarEvent):
            is_null = not event.style and event.value in ("", "~", "null")
            value, anchor = None if is_null else event.value, event.anchor
            size = 1 + len(event.value) // 100
        elif isinstance(event, yaml.CollectionEndEvent):
            done = stack.pop()
            value, size, anchor = _collection(source, done), done.size, done.start.anchor
        else:
            continue
        if anchor is not None:
            anchors[anchor] = value, size
        stack[-1].items.append(value)
        stack[-1].size += size
    return stack[0].items


def _collection(source: Source, done: _Open) -> list[Any] | Record:
    if isinstance(done.start, yaml.SequenceStartEvent):
        return done.items
    record, inherited = Record(done.start.start_mark.line + 1), []
    for key, value in zip(done.items[::2], done.items[1::2], strict=True):
        if not isinstance(key, str):
            raise source.error("a key in YAML must be a name", record.line)
        if key == "<<":
            inherited += value if isinstance(value, list) else [value]
        elif key in record:
            raise source.error(f"the key {quoted(key)} appears twice in one mapping", record.line)
        else:
            record[key] = value
    for parent in inherited:
        if not isinstance(parent, Record):
            raise source.error("only mappings can be merged with <<", record.line)
        for key, value in parent.items():
            record.setdefault(key, value)
    return record
