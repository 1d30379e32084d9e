"""JAX as the project needs it. Import `jax` and `jnp` from here."""

import os
from collections.abc import Callable
from typing import Any

import jax
import jax.numpy as jnp

__all__ = ["compiled", "jax", "jnp"]

jax.config.update("jax_enable_x64", True)
# A fit makes thousands of calls of well under a millisecond, so handing each to a thread costs
# more than it saves.
jax.config.update("jax_cpu_enable_async_dispatch", False)
if os.environ.get("JAX_COMPILATION_CACHE_DIR"):
    jax.config.update("jax_persistent_cache_min_compile_time_secs", 0.2)

_OPTIONS: dict[str, Any] = {}


def compiled(function: Callable[..., Any]) -> Callable[..., Any]:
    """`jax.jit` with the compiler options that suit many small arrays."""
    return jax.jit(function, compiler_options=_OPTIONS)
