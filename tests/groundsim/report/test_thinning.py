import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from groundsim._report.page import MOST_ROWS, Row, Table
from groundsim._report.thinning import BINS, Curves


@settings(max_examples=15, derandomize=True, deadline=None)
@given(st.integers(1, 20_000), st.integers(1, 5), st.integers(0, 99))
def test_every_stretch_keeps_its_peaks_however_the_points_arrive(count, chunks, seed):
    random = np.random.default_rng(seed)
    x, y, curves = np.sort(random.uniform(0, 8, count)), random.standard_cauchy(count), Curves(8.0)
    for part in np.array_split(np.arange(count), chunks):
        curves.extend("y", x[part], y[part])
    kept = curves["y"]
    assert len(kept.x) <= 2 * BINS + 2 and (np.diff(kept.x) >= 0).all()
    assert (kept.x[0], kept.x[-1]) == (x[0], x[-1])
    for day in np.unique(x // 1):
        all_, few = y[x // 1 == day], kept.y[kept.x // 1 == day]
        assert (few.min(), few.max()) == (all_.min(), all_.max())


def test_a_long_table_keeps_its_errors_and_its_ends_in_order():
    rows = [Row((str(number),), "bad" if number == 5000 else "plain") for number in range(10_000)]
    shown = [int(row.cells[0]) for row in Table("", "Number", rows).shown()]
    assert len(shown) == MOST_ROWS and shown == sorted(shown) and {0, 5000, 9999} <= set(shown)
