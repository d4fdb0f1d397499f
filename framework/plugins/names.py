"""Finding a method that a plug-in has misnamed, and that would be passed over."""

from collections.abc import Iterator, Mapping, Sequence
from difflib import get_close_matches
from types import CodeType

from .registry import is_built_in


def misnamed_members(cls: type, expected: Sequence[str], synonyms: Mapping[str, str]) -> list[str]:
    """A sentence on each member that nothing uses, named like an inherited `expected` one."""
    base = next(each for each in cls.__mro__ if is_built_in(each))
    members: dict[str, object] = {}
    for each in reversed(cls.__mro__):
        members |= {} if is_built_in(each) else vars(each)
    used = {name for m in members.values() for name in _names_in(getattr(m, "fget", m))}
    inherited = [name for name in expected if getattr(cls, name) == getattr(base, name)]
    sentences = []
    for name in sorted(members.keys() - used - set(dir(base))):
        near = [synonyms[name]] if name in synonyms else get_close_matches(name, inherited, 1, 0.8)
        if near and near[0] in inherited:
            sentences.append(f"Nothing uses {name}. If it is meant as {near[0]}, call it that.")
    return sentences


def _names_in(code: object) -> Iterator[str]:
    code = getattr(code, "__code__", code)
    if isinstance(code, CodeType):
        yield from code.co_names
        for constant in code.co_consts:
            yield from _names_in(constant)
