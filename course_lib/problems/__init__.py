"""Ready instances to run the algorithms on, and two small real data sets."""

from course_lib.problems.datasets import Dataset, breast_cancer, diabetes
from course_lib.problems.lasso import lambda_max, lasso_path, sparse_measurements

__all__ = [
    "Dataset",
    "breast_cancer",
    "diabetes",
    "lambda_max",
    "lasso_path",
    "sparse_measurements",
]
