"""A small dense program in floats, for searches whose result is judged afterwards."""

import numpy as np

from exact_ssw._simplex.matrix import Floats


def minimise(cost: Floats, matrix: Floats, most: Floats, upper: Floats) -> Floats:
    """An x from 0 to ``upper`` with matrix · x ≤ ``most`` and the least cost, if all goes well."""
    import highspy

    highs = highspy.Highs()
    for name, value in (("output_flag", False), ("solver", "simplex"), ("presolve", "off")):
        highs.setOptionValue(name, value)
    (m, n), (columns, rows) = matrix.shape, np.nonzero(matrix.T)
    starts = np.searchsorted(columns, np.arange(n + 1))
    arrays = starts.astype(np.int32), rows.astype(np.int32), matrix[rows, columns]
    bounds = np.zeros(n), upper, np.full(m, -np.inf), most
    by_columns, least, continuous = 1, 1, np.zeros(n, dtype=np.int32)
    highs.passModel(n, m, len(rows), by_columns, least, 0.0, cost, *bounds, *arrays, continuous)
    highs.setOptionValue("simplex_iteration_limit", 20 * (m + n))
    highs.run()
    found = np.array(highs.getSolution().col_value)
    return found if len(found) == n else np.zeros(n)
