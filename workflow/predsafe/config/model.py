"""A model variant: the engine's settings."""

from typing import Any, Literal, Self

from pydantic import BaseModel, Field, PositiveFloat, model_validator

from predsafe.config.base import Section
from predsafe.config.model_fleets import Covariate, FleetSettings
from predsafe.config.model_species import SpeciesSettings
from predsafe.config.terms.dorn_barnes import DornBarnesSettings
from predsafe.config.terms.hollowed import HollowedSettings
from predsafe.config.terms.mlmak import MlmakSettings
from predsafe.config.terms.msasa import MsasaSettings
from predsafe.config.terms.msm import MsmSettings, Msvpa


class Likelihood(Section):
    """Conventions that differ between assessment programs."""

    constants: bool = Field(
        True, description="Keep the terms of each density that depend on no parameter."
    )
    composition_offset: PositiveFloat = Field(
        1e-5, description="Added to every observed and expected proportion."
    )
    lengths_after_ageing_error: bool = Field(
        False, description="Derive expected lengths from ages as read, not from true ages."
    )


class Predation(Section):
    """The predation terms. Their mortalities add up."""

    dorn_barnes: DornBarnesSettings | None = Field(
        None, description="A random walk in predation, fitted to an index (Dorn & Barnes 2022)."
    )
    hollowed: HollowedSettings | None = Field(
        None, description="Predators as fisheries (Hollowed et al. 2000)."
    )
    msasa: MsasaSettings | None = Field(
        None, description="Estimated species and size preferences (Van Kirk et al. 2010)."
    )
    mlmak: MlmakSettings | None = Field(
        None, description="Functional responses (Kinzey & Punt 2009)."
    )
    msm: MsmSettings | None = Field(
        None, description="Suitabilities from diets: MSM or MSVPA (Jurado-Molina et al. 2005)."
    )

    @property
    def msvpa(self) -> Msvpa | None:
        """The settings of an MSVPA, which has no likelihood; None for a statistical fit."""
        return self.msm.msvpa if self.msm else None

    def chosen(self) -> dict[str, Section]:
        """The terms in use, by name."""
        return {name: term for name, term in self if term is not None}

    def diet_tables(self) -> tuple[str, ...]:
        """The tables of the predation index that the terms read."""
        walk = self.dorn_barnes
        predators = self.hollowed.in_use().values() if self.hollowed else ()
        if any(one.indexed for one in predators) or (walk and (walk.index or walk.ages_eaten)):
            return "predation_index", "predation_index_cv", "predation_components"
        return ()

    @model_validator(mode="after")
    def _terms_can_be_added(self) -> Self:
        names = list(self.chosen())
        for alone in ("dorn_barnes", "mlmak", "msm"):
            if alone in names and len(names) > 1:
                others = ", ".join(name for name in names if name != alone)
                raise ValueError(
                    f"{alone} accounts for all predation and cannot be added to {others}. "
                    "Set one of them to null."
                )
        return self


class ModelSettings(Section):
    """Everything that decides a fit, apart from the data."""

    title: str | None = Field(None, description="The variant's name in the chapter.")
    first_year: int | None = Field(None, description="Default: the stock's first year.")
    last_year: int | None = Field(None, description="Default: the case's `year`.")
    steps_per_year: Literal[1, 4] = Field(1, description="An annual or a quarterly step.")
    likelihood: Likelihood = Field(default_factory=Likelihood, description="Conventions.")
    species: dict[str, SpeciesSettings] = Field({}, description="Settings by species.")
    fleets: dict[str, FleetSettings] = Field({}, description="Settings by fleet.")
    covariates: dict[str, Covariate | None] = Field({}, description="Covariates, by name.")
    predation: Predation = Field(default_factory=Predation, description="Predation terms.")
    start_from: str | None = Field(
        None, description="Start from this variant's estimates of the parameters that both have."
    )
    gradient_tolerance: PositiveFloat = Field(
        1e-4, le=1e-2, description="A converged fit has no larger gradient."
    )

    @model_validator(mode="after")
    def _supported(self) -> Self:
        for name, fleet in self.fleets.items():
            covariate = fleet.catchability.covariate
            if covariate is not None and self.covariates.get(covariate) is None:
                raise ValueError(f"fleet {name} follows '{covariate}': add it under `covariates`.")
        for name, species in self.species.items():
            if species.recruitment.quarter != 1 and self.steps_per_year == 1:
                raise ValueError(f"recruitment.quarter of {name} needs `steps_per_year: 4`.")
        if (self.predation.msm or self.predation.mlmak) and _has_random_effects(self):
            raise ValueError(
                "random effects cannot go with msm or mlmak, whose fixed points have no third "
                "derivatives. Set every `random` to false."
            )
        estimated_m = any(species.mortality.estimate for species in self.species.values())
        if self.predation.msvpa and (estimated_m or self.start_from):
            raise ValueError(
                "an MSVPA estimates nothing. Remove start_from and mortality.estimate."
            )
        if self.predation.msm and any(s.recruitment.beverton_holt for s in self.species.values()):
            raise ValueError(
                "msm has no unfished state, which beverton_holt needs: its suitabilities follow "
                "from the fished stock. Set beverton_holt to null."
            )
        if self.predation.msasa and any(s.recruitment.beverton_holt for s in self.species.values()):
            raise ValueError(
                "msasa does not solve for the unfished state, which beverton_holt needs. "
                "Set beverton_holt to null."
            )
        if self.steps_per_year != 1 and set(self.predation.chosen()) - {"msm", "dorn_barnes"}:
            raise ValueError("only msm and dorn_barnes support `steps_per_year: 4`.")
        if self.first_year and self.last_year and self.first_year >= self.last_year:
            raise ValueError("first_year must come before last_year.")
        return self


def _has_random_effects(settings: Any) -> bool:
    if isinstance(settings, BaseModel):
        settings = dict(settings)
    if not isinstance(settings, dict):
        return False
    return settings.get("random") is True or any(map(_has_random_effects, settings.values()))
