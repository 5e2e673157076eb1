"""The library of the course. Read it in this order: operators, functions, algorithms, problems.

`course_lib.widgets` and `course_lib.grading` need Jupyter and are imported only on request.
"""

from course_lib import algorithms, functions, operators, problems
from course_lib.algorithms import Result, run

__all__ = ["Result", "algorithms", "functions", "operators", "problems", "run"]
