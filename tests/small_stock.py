"""An invented stock of smelt, as tidy tables and as a file in the pollock authors' layout."""

from predsafe.config.case import Case
from predsafe.tables.problems import Problems
from predsafe.tables.stock_assembly import check_stock_sources

TIDY = {
    "species": "species,first_year,last_year,first_age,plus_age\nsmelt,2001,2004,1,3\n",
    "fleets": "fleet,species,kind,timing\nseine,smelt,fishery,0.5\nsonar,smelt,survey,0.4\n",
    "catch": "fleet,year,catch_t,log_sd\nseine,2001,1200.5,0.05\nseine,2002,1340,0.05\n"
    "seine,2003,980.25,0.05\nseine,2004,1100,0.05\n",
    "index": "fleet,year,value,log_sd\nsonar,2002,125000,0.2\nsonar,2004,98000,0.25\n",
    "compositions": "fleet,kind,year,bin,proportion,sample_size\n"
    "seine,age,2002,1,0.5,50\nseine,age,2002,2,0.375,50\nseine,age,2002,3,0.125,50\n"
    "seine,age,2003,1,0.25,40\nseine,age,2003,2,0.5,40\nseine,age,2003,3,0.25,40\n",
    "weights": "species,age,weight_kg\nsmelt,1,0.012\nsmelt,2,0.034\nsmelt,3,0.051\n",
    "biology": "species,age,maturity\nsmelt,1,0\nsmelt,2,0.6\nsmelt,3,1\n",
}


def write_tidy(folder, **changes):
    """The tables as CSV files. A change is a table's new text, an (old, new) pair, or None."""
    folder.mkdir(exist_ok=True)
    for name, text in (TIDY | changes).items():
        if isinstance(text, tuple):
            assert text[0] in TIDY[name]
            text = TIDY[name].replace(*text)
        if text is not None:
            (folder / f"{name}.csv").write_text(text, encoding="utf-8")
    return folder


def authors_text(
    retired=False, pooling=False, recruits=True, population=False, figures=True, covariate=True
):
    """Three years of three ages, with two length bins and the optional blocks asked for."""
    weights = ["# weight", *["0.1 0.5 1.25"] * 3]
    index = ["# index", "2", "2001 2003", "0.75 1.5", "0.2 0.25"]

    def samples(pooled):
        return ["# ages", "1", "2002", "50", *(["2", "3"] if pooled else []), "1", "2001", "0"]

    proportions = ["# proportions", "0.25 0.25 0.5", "0.4 0.6", *weights]
    lines = ["# smelt", "2001 2003", "1 3", "2 2 2", "# catch", "1200 13400 980", "0.05 0.05 0.05"]
    lines += [*samples(True), "0.05 0.05", *proportions, *(index if retired else [])]
    for pooled in (True, True, pooling):
        lines += [*index, "0.001 0.04", "0.2 0.2 0.3", *samples(pooled), *proportions]
    lines += index * 2 if recruits else []
    lines += [*index, "0.5 0.5 0.5", *samples(True), *proportions]
    lines += ["# ageing error", "1 0 0", "0.1 0.8 0.1", "0 0 1", *["1 0", "0.5 0.5", "0 1"] * 3]
    lines += [*["0.2 0.6 1.5"] * 6, "0 0.1 0.9"] if population else []
    lines += ["# maturity", "0 0.6 1", *(["0.2 0.6 1.5"] * 4 if population else [])]
    lines += ["0.3 0.3 0.3 0.3 0.3", "0.2", "1.1", "1.2"] if figures else []
    lines += ["2", "2001 2002", "-0.5 0.25", "-999"] if covariate else []
    return "\n".join(lines) + "\n"


def stock_case(path, year=2004, source=None, **settings):
    source = {"path": path, **(source or {})}
    return Case(case="lake", year=year, sources={"assessment": source}, **settings)


def problems_of(case):
    problems = Problems()
    check_stock_sources(case, problems)
    return list(problems)


def same_stock(one, other):
    return all(rows.equals(getattr(other, name)) for name, rows in one.tables())
