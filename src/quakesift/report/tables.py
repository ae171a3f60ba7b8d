"""Tables for a terminal, for Markdown and for spreadsheets, in which users' text stays text."""

import re
from typing import Any

import pandas as pd


def text_table(table: pd.DataFrame) -> str:
    rows = _cells(table)
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def text_facts(facts: dict[str, Any], indent: str = "") -> str:
    lines = []
    for name, value in facts.items():
        if isinstance(value, dict):
            lines += [f"{indent}{name}:", text_facts(value, f"{indent}  ")]
        else:
            shown = ", ".join(value) if isinstance(value, list) else value
            lines.append(f"{indent}{printable(name)}: {printable(shown)}".rstrip())
    return "\n".join(filter(None, lines))


def markdown_table(table: pd.DataFrame) -> str:
    rows = [[re.sub(r"([\\|<>`*\[\]])", r"\\\1", cell) for cell in row] for row in _cells(table)]
    rows.insert(1, ["---"] * len(table.columns))
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def csv_table(table: pd.DataFrame) -> str:
    """Lines end in a line feed alone, which a text stream turns into the system's own ending."""
    safe = table.map(_no_formula).rename(columns=_no_formula)
    return safe.to_csv(index=False, lineterminator="\n").rstrip("\n")


def printable(value: Any) -> str:
    if value is None or value != value:
        return ""
    if isinstance(value, float):
        return f"{value:.4g}" if abs(value) < 1000 else f"{value:.0f}"
    return "".join(letter if letter.isprintable() else " " for letter in str(value))


def _cells(table: pd.DataFrame) -> list[list[str]]:
    return [list(map(printable, row)) for row in (table.columns, *table.itertuples(index=False))]


def _no_formula(value: Any) -> Any:
    risky = isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r"))
    return f"'{value}" if risky and not re.fullmatch(r"[-+][\d.]+(e[-+]?\d+)?", value) else value
