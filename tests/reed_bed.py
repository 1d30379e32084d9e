"""Three simulated species that eat one another, by Kinzey & Punt's equations in plain loops.

It shares no code with the engine, and uses the report's own parameters: v, omega, alpha and beta.
"""

from functools import cache
from itertools import product
from math import exp, log
from types import SimpleNamespace

import numpy as np
import pandas as pd

from predsafe.assessment import build_model
from predsafe.config.base import merge
from predsafe.config.model import ModelSettings
from predsafe.tables.stock import Stock, long_table

YEARS, AGES, CLASSES_CM = np.arange(2001, 2025), np.arange(5), np.arange(5.0, 70, 10)
SPECIES = ("roach", "perch", "pike")
CELLS = list(product(SPECIES, AGES))
OTHER_T, STEEPNESS, RECRUIT_SD, CURVE_FROM = 4e4, 0.7, 0.5, 2005
M = {"roach": 0.4, "perch": 0.3, "pike": 0.25}
R0 = {"roach": 9e4, "perch": 1.5e4, "pike": 2e3}  # thousands
_GROWTH = {"roach": (6, 26), "perch": (7, 41), "pike": (9, 63)}
KEY = {}
for _name, (_small, _large) in _GROWTH.items():
    _mean = _large - (_large - _small) * 0.55 ** AGES[:, None]
    _density = np.exp(-0.5 * ((CLASSES_CM[None, :] - _mean) / (2 + 0.1 * _mean)) ** 2)
    KEY[_name] = _density / _density.sum(axis=1, keepdims=True)
LENGTH = {(k, a): KEY[k][a] @ CLASSES_CM for k, a in CELLS}
WEIGHT = {(k, a): 1e-5 * LENGTH[k, a] ** 3 * (a > 0) for k, a in CELLS}
MATURITY = np.array([0, 0.1, 0.7, 1, 1])
SELECTIVITY = np.array([0, 0.4, 1, 1.3, 1.3])
LATE_SELECTIVITY = np.array([0, 1, 1.2, 0.9, 0.9])  # of the pike fishery
BREAK_YEAR = 2015
PREEMPTION = ("preemption",) * 3, True

WEB = {"roach": ["roach"], "perch": ["roach", "perch"], "pike": ["roach", "perch", "pike"]}
PAIRS = [(r, k) for r in WEB for k in WEB[r]]
V = dict(zip(PAIRS, [1e-5, 6e-5, 3e-5, 9e-5, 6e-5, 2e-5], strict=True))
B = dict(zip(PAIRS, [0.6, 1.8, 0.7, 1.4, 0.5, 1.0], strict=True))
C = dict(zip(PAIRS, [0.5, 0.7, 0.4, 0.3, 0.6, 0.5], strict=True))
DELTA = dict(zip(PAIRS, [0.5, 0.8, 0.4, 0.7, 0.9, 0.6], strict=True))
V_OTHER = {"roach": 9e-5, "perch": 4e-5, "pike": 2e-5}
OMEGA = {"roach": 0.5, "perch": 1.0, "pike": 2.0}
TAU = {"roach": 2.0, "perch": 1.5, "pike": 1.0}
ALPHA = {"roach": 9.0, "perch": 7.0, "pike": 6.0}
BETA = {"roach": 0.18, "perch": 0.2, "pike": 0.2}


def response(form, phi, psi, b, c, delta):
    """Equations 4.1 and 4.3, with the corrections of docs/mlmak.md."""
    return {
        "type_1": 1,
        "type_2": (1 + b) / (1 + b * phi),
        "type_3": (1 + b) * phi ** ((1 + delta) - 1) / (1 + b * phi ** (1 + delta)),
        "interference": (1 + b) / (1 + b * phi + c * (psi - 1)),
        "preemption": (1 + b) / ((1 + b * phi) * (1 + c * (psi - 1))),
        "hassell_varley": (1 + b) / (b * phi + psi**delta),
        "hassell_varley_as_printed": (1 + b) / (b * phi + phi**delta),
        "ecosim": 1 / (1 + c * (psi - 1)),
    }[form]


def _gamma(predator, prey):
    (r, u), (k, _) = predator, prey
    g, mode = log(LENGTH[predator] / LENGTH[prey]), (ALPHA[r] - 1) * BETA[r]
    if g <= 0 or u == 0 or k not in WEB[r]:
        return 0.0
    return (g / mode) ** (ALPHA[r] - 1) * exp(-(g - mode) / BETA[r])


GAMMA = np.array([[_gamma(i, j) for j in CELLS] for i in CELLS])
THETA = np.array([(1 + OMEGA[r] * TAU[r] / (u + TAU[r])) * (u > 0) for r, u in CELLS])
KG = np.array([WEIGHT[cell] for cell in CELLS])
M1 = np.array([M[k] for k, _ in CELLS])
OWN = {k: np.array([name == k for name, _ in CELLS]) for k in SPECIES}


def _rates(n, unfished, forms, size):
    rates = np.zeros(GAMMA.shape)
    for i, j in zip(*np.nonzero(GAMMA), strict=True):
        pair = CELLS[i][0], CELLS[j][0]
        phi = GAMMA[i] @ n / (GAMMA[i] @ unfished)
        psi = (n * size) @ GAMMA[:, j] / ((unfished * size) @ GAMMA[:, j])
        shape = response(forms[pair[0]], phi, psi, B[pair], C[pair], DELTA[pair])
        rates[i, j] = n[i] * size[i] * V[pair] * THETA[i] * GAMMA[i, j] * shape
    return rates


def _equilibrium(z):
    n = np.zeros(len(CELLS))
    for i, (k, a) in enumerate(CELLS):
        n[i] = R0[k] if a == 0 else n[i - 1] * exp(-z[i - 1])
        n[i] /= 1 - exp(-z[i]) if a == AGES[-1] else 1
    return n


def _spawners_t(n, z):
    mature = 0.5 * n * np.exp(-0.25 * z) * KG * np.tile(MATURITY, len(SPECIES))
    return np.array([mature[OWN[k]].sum() for k in SPECIES])


@cache
def truth(forms, per_kg):
    """Numbers are in thousands, and arrays are by year and cell."""
    forms, rng = dict(zip(SPECIES, forms, strict=True)), np.random.default_rng(1)
    size = KG if per_kg else np.full(len(CELLS), 0.1)
    z0 = M1.copy()
    for _ in range(150):  # the damped iteration of the authors' program, run to its end
        unfished = _equilibrium(z0)
        z0 = z0**0.75 * (M1 + _rates(unfished, unfished, forms, size).sum(axis=0)) ** 0.25
    deviations = rng.normal(0, RECRUIT_SD, (len(YEARS), len(SPECIES)))
    f = 0.25 + 0.22 * np.sin(np.arange(len(YEARS))[:, None] / [2.0, 3.0, 4.5] + [0, 2, -1])
    n = np.zeros((len(YEARS) + 1, len(CELLS)))
    n[0], rates, selectivity = unfished, [], np.tile(SELECTIVITY, (len(YEARS), len(SPECIES)))
    selectivity[YEARS >= BREAK_YEAR, -len(AGES) :] = LATE_SELECTIVITY
    fishing = np.repeat(f, len(AGES), axis=1) * selectivity
    for y in range(len(YEARS)):
        n[y, :: len(AGES)] = [R0[k] * exp(e) for k, e in zip(SPECIES, deviations[y], strict=True)]
        rates.append(_rates(n[y], unfished, forms, size))
        for i, (_, a) in enumerate(CELLS):
            left = n[y, i] * exp(-M1[i] - fishing[y, i] - rates[y][:, i].sum())
            n[y + 1, i + (a < AGES[-1])] += left
    n, survivors, rates = n[:-1], n[-1], np.array(rates)
    z = M1 + fishing + rates.sum(axis=1)
    mean = n * (1 - np.exp(-z)) / z
    eaten = rates * mean[:, None, :]
    other = n * size * THETA * [V_OTHER[r] for r, _ in CELLS]
    tonnes = [(eaten * KG)[:, :, OWN[k]].sum(axis=2) for k in SPECIES]
    tonnes = np.stack([*tonnes, OTHER_T * (1 - np.exp(-other))], axis=2)
    return SimpleNamespace(
        **{"forms": forms, "size": size, "unfished": unfished, "deviations": deviations, "f": f},
        **{"n": n, "survivors": survivors, "z": z, "m2": rates.sum(axis=1), "eaten": eaten},
        **{"tonnes": tonnes, "selectivity": selectivity, "caught": fishing * mean},
        ration_kg=(tonnes.sum(axis=2) / (n * np.exp(-z / 2))).mean(axis=0),
        ssb_t=np.array([_spawners_t(*year) for year in zip(n, z, strict=True)]),
        unfished_ssb_t=_spawners_t(unfished, z0),
    )


def _shares(amounts):
    return amounts / amounts.sum(axis=-1, keepdims=True)


def reed_tables(true, stomachs=300):
    """The stock's tables, holding the expected value of every observation."""
    tables = {}

    def add(name, rows, **labels):
        tables.setdefault(name, []).append(pd.DataFrame(rows).assign(**labels))

    sampled = stomachs * (1 + YEARS % 3)
    for k, own in OWN.items():
        extent = {"first_year": YEARS[0], "last_year": YEARS[-1], "first_age": 0, "plus_age": 4}
        add("species", [extent], species=k, spawning_time=0.25)
        add("weights", {"age": AGES, "weight_kg": KG[own]}, species=k)
        add("biology", {"age": AGES, "maturity": MATURITY}, species=k)
        add("rations", {"age": AGES[1:], "ration_kg": true.ration_kg[own][1:]}, predator=k)
        key = long_table(KEY[k], "proportion", age=AGES, length_cm=CLASSES_CM)
        add("length_keys", key, species=k, bin=(key["length_cm"] // 10 + 1).astype(int))
        seen, caught = true.n[:, own] * SELECTIVITY, true.caught[:, own]
        add(
            "catch", {"year": YEARS, "catch_t": caught @ KG[own]}, fleet=f"{k}_fishery", log_sd=0.03
        )
        add("index", {"year": YEARS, "value": seen @ KG[own]}, fleet=f"{k}_survey", log_sd=0.05)
        for kind, numbers in (("survey", seen), ("fishery", (true.n * true.selectivity)[:, own])):
            add("fleets", [{"fleet": f"{k}_{kind}"}], species=k, kind=kind, timing=0.0)
            rows = long_table(_shares(numbers), "proportion", year=YEARS, bin=AGES)
            add("compositions", rows, fleet=f"{k}_{kind}", kind="age", sample_size=1000)
        for at in np.flatnonzero(KEY[k][1:].max(axis=0) > 0.1):
            in_class, labels = KEY[k][:, at], {"predator": k, "predator_length_cm": CLASSES_CM[at]}
            diet = _shares(np.einsum("yuk,u->yk", true.tonnes[:, own], in_class))
            rows = long_table(diet, "proportion", year=YEARS, prey=[*SPECIES, "other"])
            add("diet_by_length", rows[rows["proportion"] > 0], stomachs=stomachs, **labels)
            for prey in WEB[k]:
                ages = np.einsum(
                    "yua,u,y->a", true.eaten[:, own][..., OWN[prey]], in_class, sampled
                )
                rows = {"prey_length_cm": CLASSES_CM, "proportion": _shares(ages @ KEY[prey])}
                add("prey_lengths", rows, prey=prey, **labels)
                add(
                    "prey_length_stomachs",
                    {"year": YEARS, "stomachs": sampled},
                    prey=prey,
                    **labels,
                )
    return {name: pd.concat(parts, ignore_index=True) for name, parts in tables.items()}


def reed_model(true, tables=None, ledger=None, overlay=None, **term):
    curve = {"form": "coefficients", "ages": [1, 4], "flat_from_age": 3, "curvature_sd": 2}
    curve_of = {"steepness": STEEPNESS, "from_year": CURVE_FROM}
    life = {"recruitment": {"sd": RECRUIT_SD, "beverton_holt": curve_of}}
    survey = {"selectivity": curve, "catchability": {"log_q": {"value": 0, "estimate": False}}}
    fleets = {f"{k}_survey": {**survey, "index": {"mean_unbiased": False}} for k in SPECIES}
    for k in SPECIES:
        blocks = {"new_block_years": [BREAK_YEAR] * (k == "pike")}
        fleets[f"{k}_fishery"] = {"selectivity": curve | blocks}
        fleets[f"{k}_fishery"]["compositions_of"] = "selected_numbers"
    forms = {k: {"response": f.removesuffix("_as_printed")} for k, f in true.forms.items()}
    printed = "hassell_varley_as_printed" in true.forms.values()
    mlmak = {
        "other_food_t": OTHER_T,
        "predators": forms,
        "rates_per": "kilogram" if true.size is KG else "predator",
        "hassell_varley_power_of": "prey" if printed else "predators",
        "diet": {"max_sample_size": 300},
    }
    settings = {
        "likelihood": {"constants": False},
        "species": {
            k: {**life, "mortality": {"rates": M[k]}, "initial": {"recruits": "mean"}}
            for k in SPECIES
        },
        "fleets": fleets,
        "predation": {"mlmak": merge(mlmak, term)},
    }
    settings = ModelSettings.model_validate(merge(settings, overlay or {}))
    return build_model(Stock.of(**(tables or reed_tables(true))), settings, ledger=ledger)


def true_values(model, true):
    """The report's parameters on the engine's scales."""
    known = {}
    per = 1 if true.size is KG else true.size[0]
    for column, r in enumerate(SPECIES):
        known[f"{r}_mean_log_recruits"] = log(R0[r])
        known[f"{r}_log_other_food"] = log(OTHER_T * V_OTHER[r] * per)
        known[f"{r}_log_size_mode"] = log((ALPHA[r] - 1) * BETA[r])
        known[f"{r}_log_size_shape"] = log(ALPHA[r] - 1)
        known[f"{r}_log_age_ratio"], known[f"{r}_log_age_scale"] = log(1 + OMEGA[r]), log(TAU[r])
        for y, year in enumerate(YEARS):
            known[f"{r}_recruit_dev[{year}]"] = true.deviations[y, column]
            known[f"{r}_fishery_log_f[{year}]"] = log(true.f[y, column])
        for kind, age in product(("fishery", "survey"), (1, 3)):
            name = f"{r}_{kind}_log_selectivity"
            known[f"{name}[{age}]"] = known[f"{name}[2001 age {age}]"] = log(SELECTIVITY[age])
            late = LATE_SELECTIVITY[age] / LATE_SELECTIVITY[2]
            known[f"{name}[{BREAK_YEAR} age {age}]"] = log(late)
        effort = (true.unfished * true.size * THETA)[OWN[r]].sum()
        for k in WEB[r]:
            known[f"{r}_log_unfished_m2[{k}]"] = log(V[r, k] * effort)
            known[f"{r}_log_satiation[{k}]"] = log(B[r, k])
            known[f"{r}_logit_interference[{k}]"] = log(C[r, k] / (1 - C[r, k]))
            known[f"{r}_log_exponent[{k}]"] = log(DELTA[r, k])
    layout = model.engine.layout
    values = layout.start.copy()
    values[model.free] = [known[layout.label(at)] for at in model.free]
    return values


@cache
def system(forms, per_kg):
    """The truth, a model of it and its true parameters. Tests share its compiled programs."""
    true = truth(forms, per_kg)
    model = reed_model(true, ration={"log_sd": 0.02})
    return true, model, true_values(model, true)
