"""Ecopath's tables, in which a group that nothing eats has only its name."""

import pytest

from predsafe.config.sources import Source
from predsafe.errors import UserError
from predsafe.tables.ledger import Ledger
from predsafe.tables.upstream.external import ecopath_column
from predsafe.tables.upstream.files import Input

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
