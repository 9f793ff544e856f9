"""Decide whether the zeros of a matrix are edges, when --max-weight keeps the small values.

In an adjacency matrix a zero is no edge. In one of p-values or distances it is the closest tie.
"""

import numpy as np

from qcmine.arrays import Floats, Ints
from qcmine.formats.context import ReadContext
from qcmine.formats.text.cells import Mask
from qcmine.formats.weights import kind_of_values
from qcmine.memory import require_memory
from qcmine.wording import counted, option

_SIGNIFICANT = 0.05


class ZeroCells:
    """Hold back the cells that are zero, until all the other values are known."""

    def __init__(self, context: ReadContext) -> None:
        self._context = context
        self.directed: bool | Mask = True
        self._zeros = bytearray()  # a row and a column for each zero off the diagonal
        self._blocks: list[tuple[Ints, Ints]] = []  # the rows and columns of the other cells
        self._others = 0  # how many of those are off the diagonal

    def hold(self, rows: Ints, columns: Ints, values: Floats) -> Mask:
        """Return the mask of the cells that are not zero."""
        rest, are_off = np.asarray(values != 0), rows != columns
        zeros, others = np.flatnonzero(are_off & ~rest), are_off & rest
        self._zeros += np.stack((rows[zeros], columns[zeros]), 1, dtype=np.int32).tobytes()
        self._blocks.append((rows[others], columns[others]))
        self._others += int(np.count_nonzero(others))
        require_memory(len(self._zeros), f"to read {self._context.name}")
        return rest

    def edges(self, others: Floats) -> Ints:
        """The zeros that are edges, with shape (m, 2). `others` is a sample of the other values."""
        zeros = self._without_filling()
        self._blocks = []
        is_told = self._context.options.min_weight == 0
        is_binary = len(others) > 0 and (others == 1).all()
        if not len(zeros) or (is_binary and not is_told):
            return zeros[:0]
        share = len(zeros) / (len(zeros) + self._others)
        return zeros if is_told or self._are_values(len(zeros), share, others) else zeros[:0]

    def _without_filling(self) -> Ints:
        """If the matrix is a triangle, the zeros that fill its other half are left out."""
        zeros = np.frombuffer(self._zeros, np.int32).reshape(-1, 2)
        if not 0 < self._others <= len(zeros):
            return zeros
        rows, columns = map(np.concatenate, zip(*self._blocks, strict=True))
        mirrored = np.stack((columns, rows), 1, dtype=np.int32).view(np.int64).ravel()
        fill = np.isin(zeros.view(np.int64).ravel(), mirrored)
        if np.count_nonzero(fill) < self._others:
            return zeros
        return zeros[~fill]

    def _are_values(self, count: int, share: float, others: Floats) -> bool:
        """Decide by the share of the cells that are zero, and say what was decided."""
        least, greatest = others.min(initial=1), others.max(initial=0)
        are_fractions = least > 0 and greatest <= 1
        # If no p-value is large, the zeros may stand for those that were.
        may_be_p = are_fractions and least <= _SIGNIFICANT < greatest
        are_p = may_be_p and kind_of_values(others) == "p-values"
        zeros = f"The matrix has {counted(count, 'zero')} off its diagonal"
        if are_p or (least > 0 and share <= (0.5 if may_be_p else 0.25)):
            tell = self._context.note if are_p and share <= 0.5 else self._context.warn
            tell(
                f"{zeros}, read as edges, as p-values or distances of 0 are. If 0 means no edge,"
                f" pass a {option('min_weight')} above 0."
            )
            return True
        is_doubtful = are_fractions or (least > 0 and share <= 0.5)
        tell = self._context.warn if is_doubtful else self._context.note
        way_out = f"If they are p-values or distances, pass {option('min_weight', 0)}"
        tell(f"{zeros}, read as no edge. {way_out}.")
        return False
