"""How a parameter is treated: fixed, estimated, penalised or integrated out."""

from typing import Self

from pydantic import Field, PositiveFloat, model_validator

from predsafe.config.base import Section


class Prior(Section):
    """A normal density on the parameter's own scale."""

    mean: float = Field(description="Mean of the prior.")
    sd: PositiveFloat = Field(description="Standard deviation of the prior.")


class Parameter(Section):
    """One number of the model."""

    value: float | None = Field(
        None, description="Starting value, or the value itself when it is not estimated."
    )
    estimate: bool = Field(True, description="Estimate the parameter.")
    prior: Prior | None = Field(None, description="Normal prior, used when it is estimated.")
    bounds: tuple[float, float] | None = Field(
        None, description="Lowest and highest value. A fit that ends on one has not converged."
    )

    @model_validator(mode="after")
    def _value_is_usable(self) -> Self:
        if self.bounds is not None:
            lower, upper = self.bounds
            if lower >= upper:
                raise ValueError("bounds must be [lowest, highest], in that order.")
            if self.value is not None and not lower <= self.value <= upper:
                raise ValueError(f"value {self.value} is outside its bounds. Change one of them.")
        if not self.estimate and self.value is None:
            raise ValueError("a parameter that is not estimated needs a value.")
        return self


class Process(Section):
    """Yearly deviations, either penalised or integrated out."""

    random: bool = Field(
        False, description="Integrate the deviations out by the Laplace approximation."
    )
    estimate_sd: bool = Field(
        False, description="Estimate the SD, starting from the given one. Needs `random`."
    )

    @model_validator(mode="after")
    def _sd_is_estimable(self) -> Self:
        if self.estimate_sd and not self.random:
            raise ValueError(
                "estimate_sd needs `random: true`: a penalised likelihood favours an SD of 0."
            )
        return self


class Walk(Process):
    """A random walk over years. Its first value is free."""

    sd: PositiveFloat | None = Field(
        None, description="SD of a yearly step. Default: the stock's `step_sds` table."
    )
    multiplier: PositiveFloat = Field(1.0, description="Multiplies the SD of every step.")


class YearlyParameter(Parameter):
    """A parameter that may change over the years."""

    walk: Walk | None = Field(None, description="Let it follow a random walk.")

    @model_validator(mode="after")
    def _walk_is_estimated(self) -> Self:
        if self.walk is not None and not self.estimate:
            raise ValueError("a fixed parameter cannot walk. Set `walk: null`, or estimate it.")
        return self
