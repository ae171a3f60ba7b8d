"""Passwords inside addresses: noticing, hiding and escaping them."""

import re
from collections.abc import Mapping
from typing import Any
from urllib.parse import quote, unquote

_SCHEME = r"[A-Za-z][\w+.-]*://"


def redact(text: str) -> str:
    """Without the passwords that addresses may hold."""
    # In a sentence an address ends at a space. One that stands alone may hold spaces.
    letter, in_query = (".", "[^&]") if re.match(_SCHEME, text) else (r"\S", r"[^&\s]")
    text = re.sub(rf"(password=){in_query}+", r"\1***", text)
    return re.sub(rf"(://[^/:\s]*:){letter}*@", r"\1***@", text)


def redact_values(value: Any) -> Any:
    """The same for every text in nested settings."""
    if isinstance(value, Mapping):
        return {name: redact_values(item) for name, item in value.items()}
    if isinstance(value, list):
        return [redact_values(item) for item in value]
    return redact(value) if isinstance(value, str) else value


def has_password(text: str) -> bool:
    return "://" in text and redact(text) != text


def escape_password(uri: str) -> str:
    """The address with its password percent-encoded, whether or not it was before."""
    return re.sub(
        rf"^({_SCHEME}[^/:]*:)([^/]*)@",
        lambda found: f"{found[1]}{quote(unquote(found[2]), safe='')}@",
        uri,
    )
