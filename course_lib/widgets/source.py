"""Show the library's real code in a chapter, so that the text cannot drift from it."""

import ast
import inspect
import textwrap
from typing import Any


def show_source(code: Any, docstring: bool = True) -> Any:
    """The source of a function or a class, highlighted, without decorators and annotations."""
    from IPython.display import Markdown

    source = textwrap.dedent(inspect.getsource(code))
    node: Any = ast.parse(source).body[0]
    lines, first = source.splitlines(), node.body[0]
    head = lines[node.lineno - 1]
    if isinstance(node, ast.FunctionDef):
        for argument in ast.walk(node.args):
            if isinstance(argument, ast.arg):
                argument.annotation = None
        head = f"def {node.name}({ast.unparse(node.args)}):"
        head = textwrap.fill(head, 88, subsequent_indent=" " * (head.index("(") + 1))
    start = first.end_lineno if ast.get_docstring(node) and not docstring else first.lineno - 1
    return Markdown("\n".join(["````python", head, *lines[start:], "````"]))
