"""The annual update."""

from pydantic import Field

from predsafe.config.base import Section


class UpdateSettings(Section):
    """Comparison with last year's run."""

    previous: bool | str = Field(
        True,
        description="The folder that `predsafe archive` made of last year's run. True: the latest "
        "`archive/<case>-<year>` of an earlier year, if there is one. False: none.",
    )
    bridge: bool = Field(
        True, description="Refit with each changed data set added in turn, to show its effect."
    )
