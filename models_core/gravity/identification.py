"""What the data of a least-squares fit can fix, and how closely."""

from dataclasses import dataclass

import numpy as np

from models_core.arrays import Floats

# A direction counts as unseen if it moves the data this much less than the best seen one does.
RANK_TOLERANCE = 1e-8
UNSEEN_SHARE = 1e-5


@dataclass(frozen=True, eq=False)
class Identification:
    """`seen` is (rank, parameters): the directions in which the data move. `spread` turns a gradient in those
    directions into a standard error, and is None if no observation is to spare."""

    seen: Floats
    spread: Floats | None

    @classmethod
    def of(cls, relative: Floats, jacobian: Floats, residuals: Floats) -> "Identification":
        """The rank is that of `relative`, the Jacobian of the log of the data, so that small figures count too.

        Standard errors are classical, s^2 (J'J)^-1, from the `jacobian` of the `residuals`.
        """
        _, sizes, directions = np.linalg.svd(relative, full_matrices=False)
        seen = directions[sizes > RANK_TOLERANCE * sizes[0]]
        if (spare := len(residuals) - len(seen)) == 0:
            return cls(seen, None)
        _, sizes, directions = np.linalg.svd(jacobian @ seen.T, full_matrices=False)
        return cls(seen, np.sqrt(residuals @ residuals / spare) * directions / sizes[:, None])

    @property
    def rank(self) -> int:
        return len(self.seen)

    def fixes(self, gradient: Floats) -> bool:
        """Whether a quantity with this gradient is the same in all the solutions that fit as well."""
        unseen = gradient - self.seen @ gradient @ self.seen
        return bool(np.linalg.norm(unseen) <= UNSEEN_SHARE * np.linalg.norm(gradient))

    def std_error(self, gradient: Floats) -> float | None:
        return None if self.spread is None else float(np.linalg.norm(self.spread @ (self.seen @ gradient)))
