"""A report's figures as files. Drawing is slow, so those that are still right are kept."""

import hashlib
from collections.abc import Mapping
from contextlib import suppress
from importlib.metadata import version
from typing import Any

from ...framework.plugins.sources import installed_digest
from ...framework.support.digests import digest
from .chart import SUFFIXES, Chart
from .folder import OutputFolder


def inputs_digest(data: Any, files: Mapping[str, bytes]) -> str:
    """A digest of what figures are drawn from, and of the code that draws them."""
    return digest([data, _digests(files), installed_digest(), version("matplotlib")])


def figure_files(
    charts: Mapping[str, Chart], inputs: str | None, folder: OutputFolder
) -> tuple[dict[str, bytes], str | None]:
    """The files by path, and the stamp by which the folder will know them again.

    The folder's own are taken if they were drawn from the same `inputs`, and not edited since.
    """
    paths = {f"figures/{name}.{suffix}": (name, suffix) for name in charts for suffix in SUFFIXES}
    if inputs:
        with suppress(OSError):
            kept = {path: (folder.path / path).read_bytes() for path in paths}
            if folder.stamp == digest([inputs, _digests(kept)]):
                return kept, folder.stamp
    files = {path: charts[name].files[suffix] for path, (name, suffix) in paths.items()}
    return files, inputs and digest([inputs, _digests(files)])


def _digests(files: Mapping[str, bytes]) -> dict[str, str]:
    return {path: hashlib.sha256(content).hexdigest() for path, content in files.items()}
