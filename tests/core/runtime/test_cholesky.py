"""Inverses through LAPACK's pointers, against numpy's."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from wellrank.core.runtime import inverse_cholesky, positive_inverse


def positive(size):
    half = np.random.default_rng(size).normal(size=(size, 2 * size))
    return half @ half.T / size + np.eye(size)


@settings(max_examples=60)
@given(st.integers(1, 150), st.sampled_from("CF"))
def test_only_the_lower_triangle_is_read_and_the_inverses_are_numpys(size, order):
    matrix = positive(size)
    lower = np.tril(matrix) + 99 * np.triu(np.ones((size, size)), 1)
    root = np.linalg.inv(np.linalg.cholesky(matrix))
    assert_allclose(inverse_cholesky(np.array(lower, order=order)), root, atol=1e-12)
    single = inverse_cholesky(np.array(lower, np.float32, order=order))
    assert single.dtype == np.float32
    assert_allclose(single, root, atol=1e-5)
    whole = positive_inverse(np.array(lower, order=order))
    assert_allclose(whole, np.linalg.inv(matrix), atol=1e-12)


@pytest.mark.parametrize("size", [5, 120])
def test_a_matrix_that_is_not_positive_definite_has_none(size):
    matrix = positive(size)
    matrix[3, 3] = -1.0
    assert inverse_cholesky(matrix.copy()) is None
    assert positive_inverse(matrix) is None
