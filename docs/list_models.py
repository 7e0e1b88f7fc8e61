"""Rewrites the table in models.md from the catalogue."""

import re
from pathlib import Path

from fitting.models import catalogue
from fitting.models.definition import Model

HEADER = "| Model | Path loss, dB | Inputs | Parameters | Source |\n|---|---|---|---|---|\n"


def row(model: Model) -> str:
    inputs = ", ".join(["distance", *model.needs])
    if model.optional:
        inputs += f"; if given, {', '.join(model.optional)}"
    kinds = [kind for kind, has in (("published", model.published), ("fitted", model.estimator)) if has]
    return f"| `{model.name}` | {model.formula} | {inputs} | {' or '.join(kinds)} | {model.source} |\n"


if __name__ == "__main__":
    page = Path(__file__).with_name("models.md")
    table = HEADER + "".join(row(model) for _, model in sorted(catalogue().items()))
    text = re.sub(r"^\| Model \|.*\n(\|.*\n)*", lambda _: table, page.read_text(encoding="utf-8"), flags=re.M)
    page.write_text(text, encoding="utf-8")
