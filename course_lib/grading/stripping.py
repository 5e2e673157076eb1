"""Take the answers out of a file of checks."""

import ast
from collections.abc import Iterable, Sequence


def without_answers(source: str, files: Sequence[tuple[str, str]] = ()) -> str:
    """A file of checks without its solutions, its mistakes, and the helpers that only they use.

    Helpers that the other `files` of the sheet mention are kept.
    """
    module = ast.parse(source)
    body, declaring = [], {"solution", "mistake"}
    for statement in module.body[bool(ast.get_docstring(module)) :]:
        if not _calls(statement) & declaring:
            body.append(statement)
        elif name := _helper_name(statement):
            declaring.add(name)  # a function that declares answers for its callers
    kept: list[ast.AST] = [statement for statement in body if not _helper_name(statement)]
    kept += [ast.parse(text) for _, text in files if text != source]
    for user in kept:  # grows with the helpers that turn out to be needed
        used = _names(user)
        kept += [s for s in body if s not in kept and _helper_name(s) in used]
    return "\n\n".join(ast.unparse(statement) for statement in body if statement in kept) + "\n"


def _names(node: ast.AST) -> set[str]:
    return {child.id for child in ast.walk(node) if isinstance(child, ast.Name)}


def _calls(statement: ast.stmt) -> set[str]:
    """The last names of all that the statement calls, its decorators included."""
    called: Iterable[ast.AST] = [
        *(node.func for node in ast.walk(statement) if isinstance(node, ast.Call)),
        *getattr(statement, "decorator_list", []),
    ]
    return {getattr(node, "attr", None) or getattr(node, "id", "") for node in called}


def _helper_name(statement: ast.stmt) -> str:
    """The name that a plain function, class or constant defines; empty for anything else."""
    if isinstance(statement, ast.FunctionDef | ast.ClassDef) and not statement.decorator_list:
        return statement.name
    if isinstance(statement, ast.Assign) and isinstance(target := statement.targets[0], ast.Name):
        return "" if "Exercise" in _names(statement) else target.id
    return ""
