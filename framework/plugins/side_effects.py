"""The statements of a user's file that may change something outside it, such as a library."""

import ast
from functools import lru_cache
from typing import NamedTuple

_DEFINITIONS = (ast.FunctionDef, ast.AsyncFunctionDef, ast.ClassDef)
_HARMLESS_CALLS = ("register", "print")


class SideEffect(NamedTuple):
    """A statement such as `np.seterr(all="raise")`, without its comments and layout."""

    code: str
    names: tuple[str, ...]
    """The globals that it reads."""
    is_patch: bool
    """Whether it assigns into something that it imported, which may change a built-in too."""


@lru_cache(maxsize=100)
def side_effects(text: bytes) -> tuple[SideEffect, ...]:
    """The top-level statements that call something for its effect, or assign into an import."""
    try:
        tree = ast.parse(text)
    except (SyntaxError, ValueError):
        return ()
    imported = {
        (node.asname or node.name).partition(".")[0]
        for node in ast.walk(tree)
        if isinstance(node, ast.alias)
    }
    found = []
    for statement in tree.body:
        if isinstance(statement, _DEFINITIONS) or _is_main_block(statement):
            continue
        nodes = list(ast.walk(statement))
        names = {node.id for node in nodes if isinstance(node, ast.Name)}
        is_patch = any(_assigns_into(imported, node) for node in nodes)
        if is_patch or any(map(_is_bare_call, nodes)):
            own = sorted(name for name in names if not name.startswith("__"))
            found.append(SideEffect(ast.unparse(statement), tuple(own), is_patch))
    return tuple(found)


def _is_main_block(statement: ast.stmt) -> bool:
    if not isinstance(statement, ast.If) or statement.orelse:
        return False
    return ast.unparse(statement.test) == "__name__ == '__main__'"


def _is_bare_call(node: ast.AST) -> bool:
    if not (isinstance(node, ast.Expr) and isinstance(node.value, ast.Call)):
        return False
    called = ast.unparse(node.value).partition("(")[0]
    return called.rpartition(".")[2] not in _HARMLESS_CALLS


def _assigns_into(imported: set[str], node: ast.AST) -> bool:
    if isinstance(node, ast.Call) and ast.unparse(node.func) == "setattr" and node.args:
        node = node.args[0]
    elif not isinstance(node, ast.Attribute | ast.Subscript) or isinstance(node.ctx, ast.Load):
        return False
    while isinstance(node, ast.Attribute | ast.Subscript):
        node = node.value
    return isinstance(node, ast.Name) and node.id in imported
