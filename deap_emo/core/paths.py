"""Where the shipped data lies."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]

# A wheel holds data/ inside the package; a checkout holds it beside the package.
DATA_DIR = _PACKAGE / "data" if (_PACKAGE / "data").is_dir() else _PACKAGE.parent / "data"
