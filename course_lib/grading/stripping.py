"""Take the answers out of a file of checks."""

import ast
from collections.abc import Sequence
from typing import Any


def without_answers(source: str, files: Sequence[tuple[str, str]] = ()) -> str:
    """A file of checks without its solutions, its mistakes, and the helpers that only they use.

    Helpers that the other `files` of the sheet mention are kept.
    """

    def declares_answer(statement: ast.stmt) -> bool:
        heads = getattr(statement, "decorator_list", [statement])
        attributes = [n for head in heads for n in ast.walk(head) if isinstance(n, ast.Attribute)]
        return any(attribute.attr in ("solution", "mistake") for attribute in attributes)

    def is_helper(statement: ast.stmt) -> bool:
        if isinstance(statement, ast.Assign):
            return "Exercise" not in names_in(statement) and isinstance(
                statement.targets[0], ast.Name
            )
        return (
            isinstance(statement, ast.FunctionDef | ast.ClassDef) and not statement.decorator_list
        )

    def names_in(statement: ast.stmt) -> set[str]:
        return {node.id for node in ast.walk(statement) if isinstance(node, ast.Name)}

    def name_of(helper: Any) -> str:
        return ast.unparse(helper.targets[0]) if isinstance(helper, ast.Assign) else helper.name

    module = ast.parse(source)
    body = [s for s in module.body[bool(ast.get_docstring(module)) :] if not declares_answer(s)]
    kept: list[Any] = [statement for statement in body if not is_helper(statement)]
    kept += [ast.parse(text) for _, text in files if text != source]
    for statement in kept:  # grows with the helpers that turn out to be needed
        kept += [s for s in body if s not in kept and name_of(s) in names_in(statement)]
    return "\n\n".join(ast.unparse(statement) for statement in body if statement in kept) + "\n"
