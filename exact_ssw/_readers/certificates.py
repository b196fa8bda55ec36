"""Certificates: JSON, gzipped or not."""

from typing import Any

from exact_ssw._base.files import StrPath
from exact_ssw._base.wording import worded
from exact_ssw._readers import limits
from exact_ssw._readers.documents import read_plain_json
from exact_ssw._readers.source import load

_KEYS_OF_ANSWERS = {"verdict", "gme_above", "pieces", "is_ssw", "dimensions", "depth", "at_least"}


def read_certificate(path: StrPath) -> dict[str, Any]:
    """The JSON object in a certificate file. Whether it proves anything is the checker's job."""
    source = load(path, limits.MAX_CERTIFICATE_BYTES)
    if source.notes:
        raise source.error("a certificate must be Unicode text, and this file is not")
    document = read_plain_json(source)
    if not isinstance(document, dict):
        raise source.error("a certificate is a JSON object, and this file holds none")
    if "format" not in document and _KEYS_OF_ANSWERS & {*document}:
        how = worded("save the result's certificate", "write one with --output CERT")
        raise source.error(f"this is an answer in JSON, and no certificate: {how}")
    return document
