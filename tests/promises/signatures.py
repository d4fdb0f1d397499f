"""The public signatures of the mixbus that is installed.

At a release, store them for later versions to be held to:

    python tests/promises/signatures.py > tests/promises/release-N/signatures.json
"""

import importlib
import inspect
import json
import re
import sys
from pathlib import Path

from pydantic import BaseModel
from typer.main import get_command

PACKAGES = ("framework", "problems", "algorithms", "experiments")


def signatures(is_documented=lambda name: True):
    """By dotted name, the parameters of each function, class, method, optimizer and command."""
    from mixbus.cli.app import app
    from mixbus.framework import OPTIMIZERS

    found = {}
    for package in PACKAGES:
        module = importlib.import_module(f"mixbus.{package}")
        for name in module.__all__:
            found[f"{package}.{name}"] = parameters(public := getattr(module, name))
            for member in filter(is_documented, own_members(public)):
                found[f"{package}.{name}.{member}"] = parameters(getattr(public, member, None))
    for name, optimizer in OPTIMIZERS.items():
        found[f"optimizer {name}"] = parameters(optimizer)
    for name, command in get_command(app).commands.items():
        found[f"command {name}"] = [
            f"{flag}={text(option.default)}"
            if flag.startswith("-")
            else f"{flag.lower()}, by place"
            for option in command.params
            for flag in option.opts
        ]
    return found


def own_members(public):
    """Of a class or a registry, the attributes that mixbus defines."""
    classes = (public if inspect.isclass(public) else type(public)).__mro__
    ours = [cls for cls in classes if cls.__module__.startswith("mixbus.")]
    names = {name for cls in ours for name in (*vars(cls), *inspect.get_annotations(cls))}
    return sorted(name for name in names if not name.startswith(("_", "model_")))


def parameters(code):
    """Each as `name`, `name=default`, `*rest` or `**rest`; `, by place` if it may be unnamed."""
    if inspect.isclass(code) and issubclass(code, BaseModel):
        fields = code.model_fields.items()
        return [name if f.is_required() else f"{name}={text(f.default)}" for name, f in fields]
    if inspect.isclass(code) and issubclass(code, BaseException):
        return []
    if not (inspect.isclass(code) or inspect.isfunction(code) or inspect.ismethod(code)):
        return []
    described = []
    for each in inspect.signature(code).parameters.values():
        stars = {each.VAR_POSITIONAL: "*", each.VAR_KEYWORD: "**"}.get(each.kind, "")
        default = "" if each.default is each.empty else f"={text(each.default)}"
        place = ", by place" if each.kind <= each.POSITIONAL_OR_KEYWORD else ""
        described.append(stars + each.name + default + place)
    return described


def text(default):
    return str(default) if isinstance(default, Path) else repr(default)


if __name__ == "__main__":
    page = Path("docs/api.md").read_text(encoding="utf-8")
    documented = set(re.findall(r"\w+", " ".join(re.findall(r"`[^`\n]+`", page))))
    found = signatures(documented.__contains__)
    lines = (f" {json.dumps(name)}: {json.dumps(parameters)}" for name, parameters in found.items())
    sys.stdout.write("{\n" + ",\n".join(lines) + "\n}\n")
