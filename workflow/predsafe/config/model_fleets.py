"""A fishery or survey: its selectivity, its catchability and how its data are fitted."""

from typing import Literal, Self

from pydantic import Field, PositiveFloat, model_validator

from predsafe.config.base import Section
from predsafe.config.model_parameters import Parameter, Prior, Walk, YearlyParameter


class Limb(Section):
    """One logistic limb of a selectivity curve."""

    log_slope: YearlyParameter = Field(
        default_factory=YearlyParameter, description="Log of the slope. Starts at 0."
    )
    age: YearlyParameter = Field(
        default_factory=YearlyParameter,
        description="Age at one half. A rise starts at a third of the ages, a fall at the oldest.",
    )


class Selectivity(Section):
    """Selectivity at age, the same for both sexes unless it is read from the table."""

    form: Literal["rise", "fall", "dome", "coefficients", "table", "flat"] = Field(
        "rise",
        description="A rising or falling logistic, their product, one coefficient for each age, "
        "the stock's `selectivity` table, or 1 at every age.",
    )
    same_as: str | None = Field(None, description="Use this other fleet's selectivity instead.")
    rise: Limb = Field(default_factory=Limb, description="The rising limb.")
    fall: Limb = Field(default_factory=Limb, description="The falling limb.")
    ages: tuple[int, int] | None = Field(
        None, description="Youngest and oldest age caught. Other ages have selectivity 0."
    )
    reference_age: int | None = Field(
        None,
        description="Scale to 1 at this age. Default: logistics are not scaled, and "
        "coefficients average 1 over the ages.",
    )
    reference_ages: tuple[int, int] | None = Field(
        None, description="Scale to a mean of 1 over this range of ages instead."
    )
    flat_from_age: int | None = Field(
        None, description="Coefficients: older ages share this age's coefficient."
    )
    curvature_sd: PositiveFloat | None = Field(
        None, description="Coefficients: SD of the second differences of their logs over age."
    )
    walk: Walk | None = Field(None, description="Coefficients: let each log follow a random walk.")
    walk_from_year: int | None = Field(
        None, description="Coefficients: earlier years share this year's. Default: the first."
    )
    new_block_years: list[int] = Field(
        [], description="Years in which a new set of selectivity parameters starts."
    )

    @model_validator(mode="after")
    def _keys_suit_the_form(self) -> Self:
        for key in ("flat_from_age", "curvature_sd", "walk"):
            if getattr(self, key) is not None and self.form != "coefficients":
                raise ValueError(f"{key} needs `form: coefficients`. Remove it or set it to null.")
        if self.reference_age is not None and self.reference_ages:
            raise ValueError("give reference_age or reference_ages, not both.")
        if self.walk_from_year is not None and not self.walk:
            raise ValueError("walk_from_year needs a `walk`. Remove it or set it to null.")
        if self.new_block_years and (self.walk or self.form in ("table", "flat")):
            raise ValueError("new_block_years needs an estimated selectivity that does not walk.")
        return self


class Catchability(Section):
    """ln q = log_q + effect x covariate."""

    log_q: YearlyParameter = Field(
        default_factory=YearlyParameter, description="Log catchability. Starts at 0."
    )
    covariate: str | None = Field(None, description="A covariate that ln q follows.")
    effect: Parameter = Field(
        default_factory=Parameter, description="Change in ln q per unit of the covariate."
    )


class DataSet(Section):
    """Which rows of a data set are fitted."""

    use: bool = Field(True, description="Fit these data.")
    last_year: int | None = Field(None, description="Leave out later years.")
    skip_years: list[int] = Field([], description="Leave out these years.")


class IndexData(DataSet):
    """An index of abundance."""

    distribution: Literal["lognormal", "normal"] = Field(
        "lognormal", description="With `normal`, the SD is the value times its CV."
    )
    mean_unbiased: bool = Field(
        True, description="Lower the log mean by SD^2/2, so that the prediction is the mean."
    )


class CompositionData(DataSet):
    """Age or length compositions."""

    distribution: Literal["multinomial", "dirichlet_multinomial"] = Field(
        "multinomial", description="The Dirichlet-multinomial estimates its own weight."
    )
    weight: PositiveFloat = Field(1.0, description="Multiplies the sample sizes.")
    log_theta: Parameter = Field(
        Parameter(prior=Prior(mean=0, sd=2)),
        description="Log of the Dirichlet-multinomial's concentration per fish sampled.",
    )


class FleetSettings(Section):
    """Settings of one fleet."""

    use: bool = Field(True, description="Keep the survey in the model.")
    selectivity: Selectivity = Field(default_factory=Selectivity, description="Selectivity.")
    catchability: Catchability = Field(default_factory=Catchability, description="Catchability.")
    index: IndexData = Field(default_factory=IndexData, description="The index.")
    ages: CompositionData = Field(default_factory=CompositionData, description="Ages.")
    lengths: CompositionData = Field(default_factory=CompositionData, description="Lengths.")
    catch_at_age_sd: PositiveFloat | None = Field(
        None,
        description="Fit a fishery's `catch_at_age` table, lognormal with this SD, in place of "
        "its total catch.",
    )
    last_log_f: Parameter = Field(
        default_factory=Parameter,
        description="ln F in the fishery's last year with catch. Where there is no index, fix it "
        "or give it a prior: catches alone do not determine it.",
    )
    compositions_of: Literal["catch", "selected_numbers"] = Field(
        "catch",
        description="A fishery's compositions sample its catch, or the selected numbers at the "
        "fleet's `timing`.",
    )


class Covariate(Section):
    """A stationary AR(1) series with mean 0, observed with error."""

    observation_sd: PositiveFloat = Field(description="SD of the observations.")
    random: bool = Field(True, description="Integrate the yearly states out.")
    atanh_rho: Parameter = Field(
        default_factory=Parameter, description="Inverse tanh of the correlation between years."
    )
    log_sd: Parameter = Field(default_factory=Parameter, description="Log of the marginal SD.")
