"""The campaigns of `configs/`, which a wheel carries inside this package."""

from pathlib import Path


def example(name: str) -> Path:
    package = Path(__file__).parents[1]
    shipped = package / "configs" / name
    return shipped if shipped.is_file() else package.parent / "configs" / name
