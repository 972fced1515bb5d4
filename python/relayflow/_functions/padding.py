"""Fixed batch sizes for functions that are compiled again for each new size, as by `jax.jit`."""

import sys

# The searches ask for hundreds of sizes up to 1024. With these three, a function evaluates 1.5 to
# 1.9 times as many draws, on networks of 5 and 10 nodes.
SIZES = (16, 256, 1024)


def is_worthwhile() -> bool:
    """Whether JAX is loaded. A wrapper can hide every other sign of a compiled function."""
    return sys.modules.get("jax") is not None


def size_for(count: int) -> int:
    """The least size that holds this many draws, or else the largest."""
    return next((size for size in SIZES if size >= count), SIZES[-1])
