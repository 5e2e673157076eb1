"""Show the library's real code in a chapter, so that the text cannot drift from it."""

import ast
import inspect
import textwrap
from typing import Any


def show_source(code: Any, docstring: bool = True) -> Any:
    """The source of a function, method or class, highlighted, without its decorators."""
    from IPython.display import Markdown

    source = textwrap.dedent(inspect.getsource(code))
    node: Any = ast.parse(source).body[0]
    lines = dict(enumerate(source.splitlines(), 1))
    hidden = list(range(1, node.lineno))
    if not docstring and ast.get_docstring(node):
        hidden += range(node.body[0].lineno, node.body[0].end_lineno + 1)
    shown = "\n".join(line for number, line in lines.items() if number not in hidden)
    return Markdown(f"````python\n{shown}\n````")
