"""A known population from which raw tables are simulated."""

from typing import Annotated, Self

from pydantic import Field, NonNegativeFloat, PositiveFloat, model_validator

from predsafe.config.base import Name, Section

Share = Annotated[float, Field(ge=0, le=1)]


class Logistic(Section):
    """A proportion that rises with age: 1 / (1 + exp(-slope (age - a50)))."""

    a50: float = Field(description="Age at which the proportion is one half.")
    slope: PositiveFloat = Field(description="Steepness, per year of age.")


class SimulatedFish(Section):
    """What every simulated species has."""

    species_code: int = Field(description="Its code in the survey tables.")
    nodc: int = Field(description="Its code in the diet tables.")
    weight_scale_g: PositiveFloat = Field(description="a in weight (g) = a x length (cm)^b.")
    weight_exponent: PositiveFloat = Field(description="b in the same relation.")
    depth_m: PositiveFloat = Field(description="The depth at which it is densest.")
    depth_sd_m: PositiveFloat = Field(description="The width of its depth preference.")
    eastward_trend: float = Field(
        0, description="Change in log density from the western to the eastern end of the bank."
    )


class SimulatedPrey(SimulatedFish):
    """The assessed species. It recruits at age 1."""

    name: Name = Field(description="Name of the species.")
    residual_mortality: list[PositiveFloat] = Field(
        min_length=3, description="M1 at ages 1, 2, ..., per year. The last age is a plus group."
    )
    mean_recruits: PositiveFloat = Field(description="Median number of fish at age 1.")
    recruitment_sd: NonNegativeFloat = Field(description="SD of log recruitment.")
    asymptotic_length_cm: PositiveFloat = Field(description="Von Bertalanffy L-infinity.")
    growth_rate: PositiveFloat = Field(description="Von Bertalanffy K, per year.")
    length_cv: PositiveFloat = Field(lt=0.3, description="CV of length at age.")
    maturity: Logistic = Field(description="Proportion of females that are mature.")
    spawning_time: Share = Field(description="Fraction of the year gone at spawning.")


class SimulatedPredator(SimulatedFish):
    """A predator. It feeds at its maximum ration, Ca W^Cb f(T) on each feeding day."""

    biomass_t: dict[int, PositiveFloat] = Field(
        min_length=1,
        description="Biomass on the whole bank in some years; linear between them, level beyond.",
    )
    mortality_per_t: NonNegativeFloat = Field(
        description="M2 on the most vulnerable age for each tonne in the assessment area, "
        "at the bank's mean temperature."
    )
    vulnerability: list[Share] = Field(description="Relative M2 at each age of the prey.")
    length_cm: PositiveFloat = Field(description="Median length.")
    min_length_cm: NonNegativeFloat = Field(description="Smaller fish do not eat the prey.")
    ca: PositiveFloat = Field(description="Daily ration of a 1 g fish at the optimum, g/g.")
    cb: float = Field(description="Exponent of weight in the ration.")
    q: float = Field(gt=1, description="Rise of the ration over 10 degrees, in cold water.")
    optimum_c: float = Field(description="Temperature of the largest ration.")
    maximum_c: float = Field(description="Temperature at which feeding stops.")
    feeding_days: float = Field(gt=0, le=366, description="Feeding days in a year.")
    years_without_stomachs: list[int] = Field(
        [], description="Surveys on which none of its stomachs were taken."
    )


class SimulatedFishery(Section):
    """The fishery, which opens on an unfished stock in the first year."""

    fleet: Name = Field(description="Name of the fleet.")
    f: dict[int, PositiveFloat] = Field(
        min_length=1,
        description="Fully selected F in some years; linear between them, level beyond.",
    )
    f_sd: NonNegativeFloat = Field(description="SD of yearly departures of log F from that.")
    selectivity: Logistic = Field(description="Selectivity, scaled to 1 at the last age.")
    log_sd: PositiveFloat = Field(description="SD of the error in log catch.")
    aged: int = Field(gt=0, description="Fish aged each year, drawn independently.")
    provisional_share: PositiveFloat = Field(
        description="The last year's catch is reported at this multiple of its final figure."
    )


class SimulatedIndex(Section):
    """A yearly survey that is delivered as finished estimates."""

    fleet: Name = Field(description="Name of the fleet.")
    catchability: PositiveFloat = Field(description="Index over selected biomass.")
    selectivity: Logistic = Field(description="Selectivity, scaled to 1 at the last age.")
    log_sd: PositiveFloat = Field(description="SD of the error in the log index.")
    aged: int = Field(gt=0, description="Fish aged each year, drawn independently.")


class SimulatedTrawl(Section):
    """A stratified random trawl survey at mid-year, delivered haul by haul, with stomachs."""

    first_year: int = Field(description="Year of the first survey.")
    every: int = Field(gt=0, description="Years from one survey to the next.")
    hauls_per_stratum: int = Field(ge=2, le=500, description="Hauls in each of the 12 strata.")
    stomachs_per_haul: int = Field(gt=0, description="Most stomachs of one predator in a haul.")
    catchability: PositiveFloat = Field(description="Share of selected prey in its path it takes.")
    selectivity: Logistic = Field(description="Selectivity, scaled to 1 at the last age.")


class SimulatedBank(Section):
    """The sea area. Its eastern quarter lies outside the assessment area."""

    west: float = Field(ge=-180, le=180, description="Longitude of the western end.")
    east: float = Field(ge=-180, le=180, description="Longitude of the eastern end.")
    north: float = Field(ge=-75, le=75, description="Latitude of the shallow edge at both ends.")
    width_km: PositiveFloat = Field(description="Distance from the shallow to the deep edge.")
    temperature_c: float = Field(description="Long-term mean bottom temperature.")
    temperature_sd_c: NonNegativeFloat = Field(description="SD of its yearly anomalies.")


class SimulationSettings(Section):
    """A fictional stock, its predators and their sampling, from `first_year` to the case's year."""

    first_year: int = Field(description="The first simulated year.")
    bank: SimulatedBank = Field(description="The sea area.")
    prey: SimulatedPrey = Field(description="The assessed species.")
    predators: dict[Name, SimulatedPredator] = Field(min_length=1, description="Its predators.")
    fishery: SimulatedFishery = Field(description="The fishery.")
    index: SimulatedIndex = Field(description="The survey delivered as finished estimates.")
    trawl: SimulatedTrawl = Field(description="The survey delivered haul by haul.")

    @model_validator(mode="after")
    def _parts_agree(self) -> Self:
        ages = len(self.prey.residual_mortality)
        for name, predator in self.predators.items():
            if len(predator.vulnerability) != ages:
                raise ValueError(
                    f"{name} has {len(predator.vulnerability)} vulnerabilities, but the prey has "
                    f"{ages} ages. Give one for each value of prey.residual_mortality."
                )
            if predator.maximum_c <= predator.optimum_c:
                raise ValueError(f"The maximum_c of {name} must be above its optimum_c.")
        if self.bank.east <= self.bank.west:
            raise ValueError("bank.east must be greater than bank.west.")
        if self.trawl.first_year < self.first_year:
            raise ValueError("trawl.first_year must not be before first_year.")
        return self
