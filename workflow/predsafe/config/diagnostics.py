"""Diagnostics: which run by default, and how hard each one works."""

from typing import Literal, Self, get_args

from pydantic import Field, model_validator

from predsafe.config.base import Name, Section

Diagnostic = Literal[
    "residuals", "retrospective", "reweighting", "profiles", "jitter", "self_test", "leave_out"
]
WeightingMethod = Literal["francis", "mcallister_ianelli"]


class Profile(Section):
    """A likelihood profile over one parameter."""

    parameter: str = Field(description="The parameter, as `parameters.csv` names it.")
    index: int | str | None = Field(
        None, description="Its `index` in that table, where the parameter has several values."
    )
    values: list[float] | None = Field(
        None,
        min_length=2,
        max_length=200,
        description="The values to try, on that table's scale. Default: an even grid.",
    )
    points: int = Field(15, ge=3, le=200, description="Points of the default grid.")
    span_se: float = Field(
        3.0, gt=0, description="Standard errors that the default grid reaches on either side."
    )


class Jitter(Section):
    """Refits from perturbed starting values."""

    starts: int = Field(100, ge=1, le=10_000, description="Number of starts.")
    sd: float = Field(
        0.1, gt=0, description="SD of the perturbation, on the scale that is optimised."
    )


class SelfTest(Section):
    """Refits to data simulated from the fit."""

    replicates: int = Field(100, ge=2, le=10_000, description="Number of simulated data sets.")


class Reweighting(Section):
    """Iterated weights for multinomial compositions."""

    methods: list[WeightingMethod] = Field(
        list(get_args(WeightingMethod)), min_length=1, description="The methods to iterate."
    )
    max_iterations: int = Field(10, ge=1, le=100, description="Most refits for each method.")
    tolerance: float = Field(
        0.02, gt=0, description="Stop once no weight changes by more than this fraction."
    )


class DiagnosticsSettings(Section):
    """Checks of the fits. One that does not run by default can still be asked for as a file."""

    run: list[Diagnostic] = Field(
        list(get_args(Diagnostic)), description="The diagnostics that run by default."
    )
    variants: list[Name] | None = Field(
        None, description="The variants that they run on. Default: the base variant."
    )
    one_job: bool = Field(
        False,
        description="Make a variant's default refits in one job. This saves a small model the "
        "seconds of loading it for each check, but the checks then rerun together.",
    )
    peels: int = Field(10, ge=1, le=100, description="Years peeled in the retrospective.")
    jitter: Jitter = Field(Jitter(), description="Refits from perturbed starts.")
    self_test: SelfTest = Field(SelfTest(), description="Refits to simulated data.")
    reweighting: Reweighting = Field(Reweighting(), description="Weights of the compositions.")
    leave_out: list[str] | None = Field(
        None, min_length=1, description="The surveys to leave out in turn. Default: all."
    )
    profiles: dict[Name, Profile] | None = Field(
        None, description="Likelihood profiles, by name. Default: one of mean recruitment."
    )

    @model_validator(mode="after")
    def _no_repeats(self) -> Self:
        if len(set(self.reweighting.methods)) < len(self.reweighting.methods):
            raise ValueError("reweighting.methods names a method twice.")
        return self
