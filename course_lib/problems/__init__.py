"""Ready instances to run the algorithms on, and two small real data sets."""

from course_lib.problems.compressed_sensing import (
    basis_pursuit,
    coherence,
    l1_threshold,
    minimises_l1,
    recovery_rate,
)
from course_lib.problems.datasets import Dataset, breast_cancer, diabetes
from course_lib.problems.imaging import (
    Restoration,
    rof,
    total_variation,
    tv_deblur,
    tv_denoise,
    tv_inpaint,
    tv_l1,
)
from course_lib.problems.lasso import lambda_max, lasso_path, sparse_measurements
from course_lib.problems.lasso_duality import lasso_dual, lasso_dual_point, lasso_gap
from course_lib.problems.linear_programs import beale, klee_minty
from course_lib.problems.photos import (
    MAX_IMAGE_BYTES,
    MAX_IMAGE_PIXELS,
    PHOTOS,
    LoadedImage,
    gaussian_kernel,
    load_image,
    photo,
    psnr,
)

__all__ = [
    "MAX_IMAGE_BYTES",
    "MAX_IMAGE_PIXELS",
    "PHOTOS",
    "Dataset",
    "LoadedImage",
    "Restoration",
    "basis_pursuit",
    "beale",
    "breast_cancer",
    "coherence",
    "diabetes",
    "gaussian_kernel",
    "klee_minty",
    "l1_threshold",
    "lambda_max",
    "lasso_dual",
    "lasso_dual_point",
    "lasso_gap",
    "lasso_path",
    "load_image",
    "minimises_l1",
    "photo",
    "psnr",
    "recovery_rate",
    "rof",
    "sparse_measurements",
    "total_variation",
    "tv_deblur",
    "tv_denoise",
    "tv_inpaint",
    "tv_l1",
]
