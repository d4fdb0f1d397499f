"""Short names and seeds that depend on their inputs alone."""

import hashlib
import json
from typing import Any


def digest(data: Any) -> str:
    """A short name for JSON data."""
    return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()[:24]


def derive_seed(*names: object) -> int:
    """A 32-bit seed that depends on these names and numbers alone."""
    return int(digest(names)[:8], 16)
