"""The projections' predation must be the model's own."""

from pathlib import Path

import numpy as np
import pytest

from predsafe.advice.fit_tables import FitTables
from predsafe.advice.history import species_history
from predsafe.advice.response import fitted_response
from predsafe.assessment import build_model, state_tables
from predsafe.config.load import load_case
from predsafe.tables.stock_assembly import assemble_stock

ROOT = Path(__file__).parents[2]


@pytest.mark.usefixtures("shared")
def test_a_past_years_numbers_and_f_give_that_years_m2():
    case = load_case([ROOT / "config/bering-sea.yaml", ROOT / "config/bering-sea.local.yaml"])
    model = build_model(assemble_stock(case, ROOT), case.variant("msm"))
    values, names = model.engine.layout.start.copy(), model.engine.axes.species_names
    values[model.position("pollock_mean_log_recruits")] = 17.5  # enough to feed the predators
    fit = FitTables.of({"spawning_time": dict.fromkeys(names, 0)}, state_tables(model, values))
    past = {name: species_history(fit, name) for name in names}
    m2 = fitted_response(model, values, np.array([case.year]))(
        {name: past[name].numbers[-1:] for name in names},
        {name: past[name].f[-1:] for name in names},
    )
    for name in names:
        assert past[name].m2[-1].max() > 0.01
        np.testing.assert_allclose(m2[name], past[name].m2[-1:], atol=1e-6)
