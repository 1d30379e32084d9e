"""Survey estimates."""

from predsafe.config.base import Section


class SurveySettings(Section):
    """Survey estimates."""
