"""Finding an optional method that a plug-in has misnamed, and that would be passed over."""

from collections.abc import Iterator, Mapping, Sequence
from difflib import get_close_matches
from types import CodeType

from ..plugins.registry import is_built_in
from .running import Fault


def require_known_names(cls: type, optional: Sequence[str], synonyms: Mapping[str, str]) -> None:
    """Fail if the class has a member that nothing uses, named like one that it leaves out."""
    base = next(each for each in cls.__mro__ if is_built_in(each))
    members: dict[str, object] = {}
    for each in reversed(cls.__mro__):
        members |= {} if is_built_in(each) else vars(each)
    used = {name for m in members.values() for name in _names_in(getattr(m, "fget", m))}
    left_out = [name for name in optional if getattr(cls, name) == getattr(base, name)]
    for name in sorted(members.keys() - used - set(dir(base))):
        near = [synonyms[name]] if name in synonyms else get_close_matches(name, left_out, 1, 0.8)
        if near and near[0] in left_out:
            raise Fault(f"Nothing uses {name}. If it is meant as {near[0]}, call it that.")


def _names_in(code: object) -> Iterator[str]:
    code = getattr(code, "__code__", code)
    if isinstance(code, CodeType):
        yield from code.co_names
        for constant in code.co_consts:
            yield from _names_in(constant)
