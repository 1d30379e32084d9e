import math

import pandas as pd
import pytest

from predsafe.diagnostics.hindcast import hindcast_skill, with_naive_forecasts


def test_skill_of_a_biennial_survey_by_hand():
    indices = pd.DataFrame(
        dict(
            component=["net_index"] * 3 + ["sonar_index"],
            fleet=["net"] * 3 + ["sonar"],
            species="dab",
            year=[2015, 2017, 2019, 2019],
            observed=[100.0, 200.0, 50.0, 7.0],
        )
    )
    due = with_naive_forecasts(indices)
    assert due[["year", "naive_year", "naive"]].to_numpy().tolist() == [
        [2017, 2015, 100],
        [2019, 2017, 200],
    ]
    skill = hindcast_skill(due.assign(predicted=[400.0, 50.0])).iloc[0]
    assert (skill.n, skill.mae, skill.mase) == pytest.approx((2, math.log(2) / 2, 1 / 3))
