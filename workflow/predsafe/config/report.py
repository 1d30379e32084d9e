"""The chapter."""

from typing import Literal, Self

from pydantic import Field, model_validator

from predsafe.config.base import Name, Section


class RiskScores(Section):
    """The author's level of concern in each column of the risk table."""

    assessment: int | None = Field(None, ge=1, description="Concern about the assessment.")
    population: int | None = Field(None, ge=1, description="Concern about population dynamics.")
    ecosystem: int | None = Field(None, ge=1, description="Concern about the ecosystem.")
    fishery: int | None = Field(None, ge=1, description="Concern about fishery performance.")


class Reference(Section):
    """A work that the author's text can cite as `{{ cite.<key> }}`."""

    authors: str = Field(description="The authors as cited in the text, e.g. 'Smith and Lee'.")
    year: int | str = Field(description="Year of publication, e.g. 2020 or '2020a'.")
    entry: str = Field(description="The whole entry, as printed in the list of references.")


class ReportSettings(Section):
    """The chapter."""

    stock_name: str | None = Field(
        None,
        description="The stock as named in a sentence, e.g. 'Gulf of Alaska pollock'. "
        "Default: the label of the species.",
    )
    title: str | None = Field(None, description="Default: 'Assessment of <stock_name>'.")
    chapter: str | int | None = Field(None, description="The chapter's number in the report.")
    authors: list[str] = Field([], description="Authors, in order. A final chapter needs one.")
    affiliation: str | None = Field(None, description="The authors' institution and address.")
    date: str | None = Field(
        None, description="Date on the title page, e.g. 'November 2024'. Default: the year."
    )
    final: bool = Field(
        False,
        description="Stop if any part that only an author can write is missing. "
        "A draft shows such parts as marked gaps.",
    )
    official: bool = Field(
        False,
        description="Leave out the notice that this is not an official assessment. "
        "Needs `final`. Simulated data are always marked.",
    )
    text: str | None = Field(None, description="Folder of the author's Markdown parts.")
    templates: str | None = Field(
        None, description="Folder of templates that replace built-in ones of the same name."
    )
    paper: Literal["letter", "A4"] = Field("letter", description="Page size of the PDF files.")
    species: str | None = Field(
        None, description="The species that the chapter is about. Default: the first."
    )
    labels: dict[str, str] = Field(
        {},
        description="Printed names of species, fleets, predators, areas, variants, covariates "
        "and likelihood components, as they would stand inside a sentence.",
    )
    descriptions: dict[Name, str] = Field(
        {}, description="One sentence on a variant, added to its computed description."
    )
    side_by_side: list[Name] = Field(
        [], description="Variants that are drawn together in figures. Default: all."
    )
    risk: RiskScores = Field(default_factory=RiskScores, description="Risk table scores.")
    risk_levels: list[str] = Field(
        ["Normal", "Increased concern", "Extreme concern"],
        min_length=2,
        description="Names of the risk levels, from level 1 up.",
    )
    alt_text: dict[str, str] = Field(
        {}, description="What a figure shows, by figure name; added to its computed alt text."
    )
    references: dict[Name, Reference] = Field({}, description="The author's references, by key.")

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        for column, score in self.risk:
            if score is not None and score > len(self.risk_levels):
                raise ValueError(
                    f"risk.{column} is {score}, but risk_levels names only "
                    f"{len(self.risk_levels)} levels. Lower the score or add a level."
                )
        if self.official and not self.final:
            raise ValueError("A draft cannot be official. Set `final: true` as well.")
        return self
