"""Inner loops: plain Python functions over arrays, compiled by Numba where it is there. Internal."""

from prins.kernels.decorator import Kernel as Kernel
from prins.kernels.decorator import kernel as kernel
from prins.kernels.decorator import plain_kernels as plain_kernels
from prins.kernels.decorator import vector_kernel as vector_kernel
