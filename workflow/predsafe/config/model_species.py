"""A modelled species: its mortality, its recruitment and its first year."""

from typing import Annotated, Literal, Self

from pydantic import Field, NonNegativeFloat, NonNegativeInt, PositiveFloat, model_validator

from predsafe.config.base import Section
from predsafe.config.model_parameters import Parameter, Process


class EstimatedMortality(Section):
    """One estimated rate, shared by a range of ages."""

    ages: tuple[int, int] | None = Field(None, description="Youngest and oldest. Default: all.")
    sex: Literal["female", "male"] | None = Field(None, description="Default: both.")
    prior_cv: PositiveFloat | None = Field(
        None, description="CV of a normal prior on the rate, centred on its given value."
    )
    prior_log_sd: PositiveFloat | None = Field(
        None, description="SD of a normal prior on the log of the rate, centred likewise."
    )
    bounds: tuple[PositiveFloat, PositiveFloat] | None = Field(
        None, description="Lowest and highest rate."
    )


class Mortality(Section):
    """Natural mortality per year, apart from what the predation terms add."""

    rates: NonNegativeFloat | list[NonNegativeFloat] | None = Field(
        None, description="One rate, or one for each age. Default: the stock's `biology` table."
    )
    column: Literal["natural_mortality", "residual_mortality"] = Field(
        "natural_mortality", description="The column of `biology` to read when `rates` is not set."
    )
    estimate: list[EstimatedMortality] = Field([], description="Rates to estimate.")
    between: list[int] = Field(
        [], description="Ages whose rate is the mean of the ages on either side."
    )


class BevertonHolt(Section):
    """A stock-recruitment curve about which recruits are penalised."""

    steepness: Annotated[float, Field(gt=0.2, le=1)] = Field(
        description="Share of unfished recruitment at 20% of unfished spawning biomass."
    )
    from_year: int = Field(description="First year that follows the curve, not the mean.")


class Recruitment(Process):
    """Recruits at the first age: a mean and yearly log deviations."""

    log_mean: Parameter = Field(
        default_factory=Parameter,
        description="Log of median recruits in thousands. Starts at a stock ten times the catch.",
    )
    sd: PositiveFloat = Field(1.0, description="SD of the log deviations.")
    sum_to_zero: bool = Field(False, description="Make the deviations sum to zero.")
    penalised_years: tuple[NonNegativeInt, NonNegativeInt] | None = Field(
        None, description="Penalise only this many first and last deviations. Default: all."
    )
    beverton_holt: BevertonHolt | None = Field(None, description="Stock-recruitment curve.")
    quarter: Literal[1, 2, 3, 4] = Field(
        1, description="Quarter at whose start recruits enter, with a quarterly step."
    )

    @model_validator(mode="after")
    def _supported(self) -> Self:
        if self.random and (self.sum_to_zero or self.penalised_years):
            raise ValueError(
                "random recruitment needs a density for every deviation. "
                "Set `sum_to_zero: false` and `penalised_years: null`."
            )
        if self.beverton_holt and (self.sum_to_zero or self.penalised_years):
            raise ValueError("beverton_holt cannot go with sum_to_zero or penalised_years.")
        return self


class InitialState(Section):
    """Numbers at age in the first year: an unfished equilibrium, with or without deviations."""

    recruits: Literal["first_year", "mean"] = Field(
        "first_year", description="The recruitment that the older ages descend from."
    )
    mortality_age: Literal["previous", "own"] = Field(
        "previous",
        description="Whose M leads to an age: the previous age's, as in an equilibrium, or from "
        "the third age on its own, as in the Gulf of Alaska pollock assessment.",
    )
    deviation_sd: PositiveFloat | None = Field(
        None, description="Estimate a log deviation for each older age, with this SD."
    )


class SpeciesSettings(Section):
    """Settings of one modelled species."""

    use: bool = Field(True, description="Keep the species, and its fleets, in the model.")
    spawning_time: Annotated[float, Field(ge=0, lt=1)] | None = Field(
        None, description="Fraction of the year gone at spawning. Default: the `species` table."
    )
    mortality: Mortality = Field(default_factory=Mortality, description="Natural mortality.")
    recruitment: Recruitment = Field(default_factory=Recruitment, description="Recruitment.")
    initial: InitialState = Field(default_factory=InitialState, description="The first year.")

    @model_validator(mode="after")
    def _curve_has_its_unfished_state(self) -> Self:
        if self.recruitment.beverton_holt and self.initial.recruits != "mean":
            raise ValueError("beverton_holt needs `initial: {recruits: mean}`.")
        return self
