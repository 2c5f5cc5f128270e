"""The public benchmark sets: where they are published, and their reference values."""

import sys
from pathlib import Path

# The CP-SAT models that give reference values are those of the tests.
sys.path.insert(0, str(Path(__file__).parents[2] / "tests"))
