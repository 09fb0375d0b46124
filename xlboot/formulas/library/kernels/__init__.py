"""Excel's functions of single numbers, over numpy arrays: for one cell, or for many runs."""

from xlboot.formulas.library.kernels import arithmetic, continuous, discrete, finance
from xlboot.formulas.library.kernels.kernel import Kernel

KERNELS: dict[str, Kernel] = (
    arithmetic.KERNELS | continuous.KERNELS | discrete.KERNELS | finance.KERNELS
)

__all__ = ["KERNELS", "Kernel"]
