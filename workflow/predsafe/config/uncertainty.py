"""The parametric bootstrap and MCMC, and how their work is divided into jobs."""

from typing import Annotated

from pydantic import Field

from predsafe.config.base import Name, Section


class Batch(Section):
    """One job of a long task, which uses one core. No result depends on these."""

    size: int = Field(50, ge=1, description="Replicates, or chains, in each job.")
    mem_mb: int = Field(3000, ge=100, description="Memory reserved for each job, MB.")
    runtime_min: int = Field(60, ge=1, description="Time reserved for each job, minutes.")

    def spans(self, total: int) -> list[tuple[int, int]]:
        """The first and last number in each job, counting from 1."""
        return [(n + 1, min(n + self.size, total)) for n in range(0, total, self.size)]


class ChainBatch(Batch):
    """One job of MCMC chains."""

    size: int = Field(2, ge=1, description="Chains in each job.")


class Bootstrap(Section):
    """Refits to data simulated from the fit."""

    variants: list[Name] = Field([], description="The variants that are bootstrapped by default.")
    replicates: int = Field(200, ge=2, le=100_000, description="Number of simulated data sets.")
    batch: Batch = Field(Batch(), description="Division into jobs.")


class Mcmc(Section):
    """The No-U-Turn sampler."""

    variants: list[Name] = Field([], description="The variants that are sampled by default.")
    chains: int = Field(4, ge=2, le=64, description="Number of chains.")
    warmup: int = Field(300, ge=20, le=100_000, description="Tuning iterations in each chain.")
    draws: int = Field(1500, ge=10, le=100_000, description="Draws kept from each chain.")
    thin: int = Field(1, ge=1, le=1000, description="Iterations for each draw that is kept.")
    target_acceptance: float = Field(
        0.9, gt=0.5, lt=1, description="Raise it towards 1 to remove divergences."
    )
    max_tree_depth: int = Field(
        10, ge=2, le=15, description="A draw takes at most 2 to this power of gradients."
    )
    max_step_size: float | None = Field(
        None,
        gt=0,
        description="A cap on the tuned step, for a posterior whose roughest part the warm-up may "
        "miss. `posterior_chains.csv` has the steps in use.",
    )
    full_trees: bool = Field(
        False,
        description="Take all those gradients even past a U-turn, except early on. It helps "
        "where a few directions are much slower than the rest, and does not change the posterior.",
    )
    natural_scale: list[str] = Field(
        [],
        description="Unbounded logs of rates that the sampler moves on the scale of the rate, as "
        "names in which `*` stands for any text, with an index in brackets if not all are meant. "
        "It changes the speed, not the posterior.",
    )
    stretch: dict[str, Annotated[float, Field(ge=0.05, le=20)]] = Field(
        {},
        description="Parameters, named likewise, that move this many times faster than tuning "
        "would have them, with all that is correlated with them. Above 1 it helps between two "
        "close modes, and below 1 against divergences in a narrow tail.",
    )
    follow_catch: bool = Field(
        False,
        description="Move each year's F with the biomass, so that it keeps taking the catch. It "
        "changes the speed, not the posterior, and needs an annual step.",
    )
    jumping: list[str] = Field(
        [],
        description="A few parameters with walls or second modes, named likewise, that Metropolis "
        "steps move in place of NUTS. It changes the mixing, not the posterior.",
    )
    advice_draws: int = Field(
        400,
        ge=2,
        le=100_000,
        description="Evenly spaced draws, of all chains together, from which catch limits, risk "
        "and suitabilities are worked out.",
    )
    risk_years: int = Field(
        5, ge=1, le=100, description="Years ahead for the chance of falling below B20%."
    )
    batch: ChainBatch = Field(ChainBatch(), description="Division into jobs.")


class UncertaintySettings(Section):
    """Uncertainty beyond the standard errors that every fit has."""

    bootstrap: Bootstrap = Field(Bootstrap(), description="The parametric bootstrap.")
    mcmc: Mcmc = Field(Mcmc(), description="The posterior, by MCMC.")
