"""Field solutions that the lessons and the tests compare with. ``reference/README.md`` says how each was made."""

from pathlib import Path

REFERENCE = Path(__file__).parent / "reference"
