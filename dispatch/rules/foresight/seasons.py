"""Blur one year's guide curves into what an operator can know of any year: its seasons."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

_REACH = 15  # days to either side
_RESERVES = 2  # the highest curves, which guard against a shortage
_YEAR = 365.25


def blur(curves: NDArray[np.float32], *, cyclic: bool) -> NDArray[np.float32]:
    """Curves [design, day, price] as the mean of a month; reserves as that month's most."""
    days = curves.shape[1]
    if cyclic and days >= 2 * int(_YEAR):
        day_of_year = np.minimum(np.arange(days) % _YEAR, int(_YEAR) - 1).astype(int)
        folded = np.stack([_pool(curves[:, day_of_year == day]) for day in range(int(_YEAR))], 1)
        return blur(folded, cyclic=True)[:, day_of_year]
    edges = ((0, 0), (_REACH, _REACH), (0, 0))
    if cyclic:
        padded = np.pad(curves, edges, mode="wrap")
        blurred = _running_mean(padded)
        reserves = sliding_window_view(padded[..., -_RESERVES:], 2 * _REACH + 1, axis=1).max(
            axis=-1
        )
    else:  # a budget runs down to its last day, but never below what the design year needed
        blurred = _running_mean(np.pad(curves, edges, mode="reflect", reflect_type="odd")).clip(
            0, 1
        )
        reserves = np.maximum(blurred, curves)[..., -_RESERVES:]
    blurred[..., -_RESERVES:] = reserves
    blurred[..., :-_RESERVES] = np.maximum(blurred[..., :-_RESERVES], reserves[..., :1])
    return blurred


def _pool(curves: NDArray[np.float32]) -> NDArray[np.float32]:
    pooled = curves.mean(axis=1)
    pooled[..., -_RESERVES:] = curves[..., -_RESERVES:].max(axis=1)
    return pooled


def _running_mean(padded: NDArray[np.float32]) -> NDArray[np.float32]:
    width, sums = 2 * _REACH + 1, np.cumsum(padded, axis=1, dtype=np.float64)
    means = sums[:, width - 1 :].copy()
    means[:, 1:] -= sums[:, :-width]
    return (means / width).astype(np.float32)
