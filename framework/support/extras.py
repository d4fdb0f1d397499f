"""Packages that are installed only on request."""

from importlib import import_module
from typing import Any

from .errors import InputError


def import_extra(module: str, extra: str, needed_by: str, package: str = "") -> Any:
    """The module, or an error that says which `extra` has it. `package` is its name for pip."""
    try:
        return import_module(module)
    except ImportError:
        raise InputError(
            f"{needed_by} needs the package {package or module}. In mixbus's folder, run: "
            f'pip install ".[{extra}]"'
        ) from None
