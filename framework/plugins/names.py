"""Finding a method that a plug-in has misnamed, and that would be passed over."""

import dis
from collections.abc import Iterable, Iterator, Mapping, Sequence
from difflib import get_close_matches
from types import CodeType

from .registry import is_built_in


def misnamed_members(cls: type, expected: Sequence[str], synonyms: Mapping[str, str]) -> list[str]:
    """A sentence on each member that nothing uses, named like an inherited `expected` one."""
    base = next(each for each in cls.__mro__ if is_built_in(each))
    members = _own_members(cls)
    used = {name for code in _code_in(members.values()) for name in code.co_names}
    inherited = [name for name in expected if getattr(cls, name) == getattr(base, name)]
    sentences = []
    for name in sorted(members.keys() - used - set(dir(base))):
        near = [synonyms[name]] if name in synonyms else get_close_matches(name, inherited, 1, 0.8)
        if near and near[0] in inherited:
            sentences.append(f"Nothing uses {name}. If it is meant as {near[0]}, call it that.")
    return sentences


def reads_attribute(cls: type, name: str) -> bool:
    """Whether a plug-in's own methods read an attribute of that name."""
    return any(
        (step.opname, step.argval) == ("LOAD_ATTR", name)
        for code in _code_in(_own_members(cls).values())
        for step in dis.get_instructions(code)
    )


def _own_members(cls: type) -> dict[str, object]:
    members: dict[str, object] = {}
    for each in reversed(cls.__mro__):
        members |= {} if is_built_in(each) else vars(each)
    return members


def _code_in(members: Iterable[object]) -> Iterator[CodeType]:
    """The code of functions and properties, and of the functions within them."""
    for member in members:
        code = getattr(getattr(member, "fget", member), "__code__", member)
        if isinstance(code, CodeType):
            yield code
            yield from _code_in(code.co_consts)
