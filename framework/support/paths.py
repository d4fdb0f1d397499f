"""Paths as they are written into users' files."""

import os
from pathlib import Path


def seen_from(folder: Path, path: Path) -> str:
    """The path relative to the folder; or whole, if Windows has the two on different drives."""
    try:
        return Path(os.path.relpath(path.resolve(), folder.resolve())).as_posix()
    except ValueError:
        return path.resolve().as_posix()
