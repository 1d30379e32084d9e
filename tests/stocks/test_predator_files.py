"""The files of external predators: Ecopath's tables and CEATTLE's workbooks."""

import pandas as pd
import pytest

from predsafe.config.sources import Source
from predsafe.errors import UserError
from predsafe.tables.ledger import Ledger
from predsafe.tables.upstream.external import ecopath_column
from predsafe.tables.upstream.files import Input, read_sheets

DIET = "Group,Orca,Harbour Seal\nSperm and Beaked Whales,,\nHerring,,0.75\nCod,1,0.25\n"


def seal_diet(folder, text, groups=("Herring", "Cod")):
    path = folder / "diet.csv"
    path.write_text(text, encoding="utf-8")
    given = Input(path, Source(path=str(path)))
    return ecopath_column(given, "Harbour Seal", list(groups), Ledger()).to_dict()


@pytest.mark.parametrize(
    "text",
    [
        DIET,
        DIET.replace(",", ";").replace(".", ","),
        DIET.replace(",", "\t"),
        "Diet matrix\n\n" + DIET.replace("Harbour Seal", " HARBOUR SEAL "),
    ],
)
def test_ordinary_forms_give_the_same_diet(tmp_path, text):
    assert seal_diet(tmp_path, text) == {"Herring": 0.75, "Cod": 0.25}


def test_a_group_with_no_value_is_named(tmp_path):
    with pytest.raises(UserError, match="Sperm and Beaked Whales"):
        seal_diet(tmp_path, DIET, ["Sperm and Beaked Whales"])


def workbook(folder, rows):
    path = folder / "ceattle.xlsx"
    pd.DataFrame(rows).to_excel(path, sheet_name="Pyrs", header=False, index=False)
    return read_sheets(path, {"Pyrs": ("Species", "Age1")})["Pyrs"]


def test_a_ceattle_sheet_may_vary_in_case_but_not_in_order_or_numbers(tmp_path):
    found = workbook(tmp_path, [["SPECIES ", "age1"], [4, "2.5"]])
    assert found.to_dict("list") == {"Species": [4], "Age1": [2.5]}
    with pytest.raises(UserError, match=r"sheet Pyrs, row 1.*Species, Age1 in that order"):
        workbook(tmp_path, [["Age1", "Species"], [2.5, 4]])
    with pytest.raises(UserError, match="row 3, column Age1: '2,5' is not a number"):
        workbook(tmp_path, [["Species", "Age1"], [4, 1], [4, "2,5"]])
