"""JAX as the project needs it. Import `jax` and `jnp` from here.

A fit makes thousands of calls of well under a millisecond, each of a few hundred small array
operations. Handing those to threads costs several times what it saves, so a process computes on one
thread, and the workflow runs processes side by side.
"""

import os
from collections.abc import Callable
from functools import cache
from typing import Any

import jax
import jax.numpy as jnp

__all__ = ["compiled", "jax", "jnp"]

# Compile a loop over years as one kernel, not as a dispatch for each operation of each year.
_WHOLE_LOOPS = "--xla_backend_extra_options=xla_cpu_small_while_loop_byte_threshold=10000000"
_OPTIONS = {
    "xla_cpu_use_fusion_emitters": False,
    "xla_cpu_experimental_ynn_fusion_type": "",
    "xla_cpu_parallel_codegen_split_count": 1,
}

os.environ.setdefault("PJRT_NPROC", "1")
if "xla_backend_extra_options" not in os.environ.get("XLA_FLAGS", ""):
    os.environ["XLA_FLAGS"] = f"{os.environ.get('XLA_FLAGS', '')} {_WHOLE_LOOPS}".strip()
jax.config.update("jax_enable_x64", True)
jax.config.update("jax_cpu_enable_async_dispatch", False)
if os.environ.get("JAX_COMPILATION_CACHE_DIR"):
    jax.config.update("jax_persistent_cache_min_compile_time_secs", 0.2)


@cache
def _known_options() -> dict[str, Any]:
    """The options only tune speed, so a JAX that does not know them goes without."""
    try:
        jax.jit(jnp.negative, compiler_options=_OPTIONS)(0.0)
    except jax.errors.JaxRuntimeError:
        return {}
    return _OPTIONS


def compiled(function: Callable[..., Any]) -> Callable[..., Any]:
    """`jax.jit` with the compiler options that suit many small arrays."""
    return jax.jit(function, compiler_options=_known_options())
