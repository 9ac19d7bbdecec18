"""Products sent straight to BLAS, whatever numpy is bound to."""

import ctypes.util
import os
import subprocess
import sys
from unittest import mock

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from wellrank.core.runtime import products

from data import ROOT

GSL = ctypes.util.find_library("gslcblas")
LAYOUTS = {
    "rows": lambda array: array,
    "columns": np.asfortranarray,
    "window": lambda array: np.pad(array, 2)[(slice(2, -2),) * array.ndim],
    "every other": lambda array: array.repeat(2, -1)[..., ::2],
    "backwards": lambda array: array[::-1],
    "repeated": lambda array: np.broadcast_to(array[:1], array.shape),
}
sizes, layouts = st.sampled_from([1, 2, 7, 33]), st.sampled_from(list(LAYOUTS))


@settings(max_examples=400)
@given(sizes, sizes, sizes, st.integers(1, 3), st.integers(1, 3), layouts, layouts)
def test_any_shape_and_layout_gives_numpys_product(
    rows, inner, columns, left, right, first, second
):
    rng = np.random.default_rng(0)
    a = LAYOUTS[first](rng.normal(size=(3, rows, inner)[-left:]))
    b = LAYOUTS[second](rng.normal(size=(3, inner, columns)[-right:] if right > 1 else inner))
    with mock.patch.object(products, "_SMALL", 1):
        answer = products.product(a, b)
    assert answer.shape == (a @ b).shape
    assert_allclose(answer, a @ b, rtol=0, atol=1e-13)


@pytest.mark.skipif(not GSL, reason="no GSL")
def test_products_do_not_go_to_gsl_where_it_has_taken_the_place_of_blas():
    code = "import numpy as np; from core.runtime.products import product; "
    code += "print(product(np.ones((99, 99)), np.ones((99, 99))).sum())"
    environment = {**os.environ, "LD_PRELOAD": GSL, "LD_DEBUG": "bindings"}
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=ROOT, env=environment, capture_output=True, text=True
    )
    assert float(done.stdout) == 99**3
    bound = [line for line in done.stderr.splitlines() if "cython_blas" in line and "dgemm" in line]
    assert bound
    assert not any("gslcblas" in line for line in bound)


@given(sizes, sizes, layouts, layouts, st.booleans())
@settings(max_examples=200)
def test_triangular_products_are_numpys(count, width, first, second, transposed):
    rng = np.random.default_rng(0)
    rows = LAYOUTS[first](rng.normal(size=(count, width)))
    square = LAYOUTS[second](rng.normal(size=(width, width)))
    lower, given_rows = np.tril(square), rows.copy()
    symmetric = lower + np.tril(square, -1).T
    with mock.patch.object(products, "_SMALL", 1):
        upper = products.upper_products(rows)
        mixed = products.lower_product(square, rows, transposed=transposed)
        forms = products.quadratic_forms(rows, square)
    assert (rows == given_rows).all()
    assert_allclose(upper, np.triu(rows.T @ rows), atol=1e-12)
    assert_allclose(mixed, rows @ (lower.T if transposed else lower), atol=1e-12)
    assert_allclose(forms, (rows @ symmetric @ rows.T).diagonal(), atol=1e-11)


@given(sizes, sizes, sizes, layouts, layouts, st.sampled_from(["rows", "columns", "window"]))
@settings(max_examples=200)
def test_products_taken_from_a_matrix_in_place_are_numpys(
    height, inner, width, first, second, third
):
    rng = np.random.default_rng(0)
    a = LAYOUTS[first](rng.normal(size=(height, inner)))
    b = LAYOUTS[second](rng.normal(size=(inner, width)))
    matrix, half = rng.normal(size=(height, width)), rng.normal(size=(width, width))
    lessened, symmetric = LAYOUTS[third](matrix.copy()), LAYOUTS[third](half + half.T)
    with mock.patch.object(products, "_SMALL", 1):
        products.subtract_product(lessened, a, b)
        products.subtract_squares(symmetric, b)
    assert_allclose(lessened, matrix - a @ b, atol=1e-12)
    assert_allclose(symmetric, half + half.T - b.T @ b, atol=1e-12)


@pytest.mark.parametrize("size", [1, 63, 64, 65, 200])
def test_a_mirrored_matrix_is_its_upper_triangle_twice(size):
    matrix = np.random.default_rng(0).normal(size=(size, size))
    assert (products.mirrored(matrix.copy()) == np.triu(matrix) + np.triu(matrix, 1).T).all()
