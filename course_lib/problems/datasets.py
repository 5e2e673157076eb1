"""The bundled tables. Their sources and terms are in data/README.md."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from course_lib._inputs import Array


class Dataset(NamedTuple):
    A: Array  # one row per case, one column per feature
    y: Array  # what is to be predicted
    features: list[str]


def diabetes(standardize: bool = True) -> Dataset:
    """442 patients, 10 measurements, and how far the disease had progressed a year later.

    Standardized, each column has mean 0 and variance 1, and y has mean 0.
    """
    data = _load("diabetes", standardize)
    return data._replace(y=data.y - data.y.mean()) if standardize else data


def breast_cancer(standardize: bool = True) -> Dataset:
    """569 biopsies, 30 features, and y = +1 for malignant or −1 for benign.

    Standardized, each column has mean 0 and variance 1.
    """
    return _load("breast_cancer", standardize)


def _load(name: str, standardize: bool) -> Dataset:
    header, *rows = (Path(__file__).parent / "data" / f"{name}.csv").read_text("utf-8").splitlines()
    table = np.loadtxt(rows, delimiter=",")
    A, y = table[:, :-1], table[:, -1]
    if standardize:
        A = (A - A.mean(axis=0)) / A.std(axis=0)
    return Dataset(A, y, header.split(",")[:-1])
