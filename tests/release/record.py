"""What a release promised, as data. Run it in the release's own checkout, once:

    python tests/release/record.py tests/release/VERSION

Calls that an earlier release recorded are left out. The records show only that nothing has changed.
They are no evidence that a number is right.
"""

import dataclasses
import importlib
import inspect
import json
import sys
from pathlib import Path

import xlboot
from xlboot.cli.main import _parser
from xlboot.datasets import TOLL_BOOTH
from xlboot.functions import all_functions

MODULES = ("xlboot", "xlboot.files", "xlboot.headless", "xlboot.templates")
SAMPLES = {
    "@toll": list(TOLL_BOOTH),
    "@other": [round(value * 1.3 - 1, 2) for value in TOLL_BOOTH[:20]],
    "@long": [(step * 0.6180339887) % 1 * 7 + step % 5 + 0.1 for step in range(1500)],
    "@counts": [round(value * value / 9) - 1 for value in TOLL_BOOTH],
    "@censored": [value if value < 8 else ">8" for value in TOLL_BOOTH],
}
_FAMILIES = (
    *("gamma", "normal", "exponential", "lognormal", "weibull"),
    *("logistic", "loglogistic", "gumbel", "inversegaussian", "cauchy"),
)
_COUNT_FAMILIES = ("poisson", "negativebinomial", "geometric")
_LATER_FAMILIES = (
    *("shiftedexponential", "shiftedgamma", "shiftedweibull", "shiftedlognormal", "uniform"),
    *("triangular", "beta", "pearson5", "normalmixture", "lognormalmixture"),
)
# Draws that come from a walk differ between processors, so only these families' are recorded.
_WITH_PIVOTS = ("gamma", "lognormal", "weibull", "inversegaussian", "pearson5", "uniform")
_STATISTICS = ("mean", "median", "sd", "variance", "cv", "skewness", "kurtosis", "iqr", "trim10")
_INTERVALS = ("percentile", "debiased", "basic", "normal", "bca", "studentized")
_BANDS = ("band", "interval", "bonferroni", "asymptotic-band", "asymptotic-interval")
_TOOLS = ("excel", "arena", "anylogic", "numpy", "python", "r")
_SYSTEM = ([92, 88, 91, 87], [100, 100, 100, 100], 70, 100)


def _examples():
    for name, function in all_functions().items():
        if name != "XLBOOT_VERSION":
            given = function.example.arguments
            yield name, *("@toll" if each is TOLL_BOOTH else each for each in given)


def _family_calls():
    for family in _FAMILIES:
        for name in ("FIT_MLE", "FIT_COV", "FIT_LOGLIK", "FIT_MOMENTS", "FIT_TABLE", "PIVOT_CI"):
            yield name, "@toll", family
        for name in ("FIT_PDF", "FIT_CDF", "FIT_INV"):
            yield name, [0.2, 0.9], "@toll", family
        for test in ("ad", "cvm", "ks", "chi2"):
            yield "GOF_TEST", "@toll", family, test, 0.9, 200, 3
        for tool in _TOOLS:
            yield "FIT_EXPORT", "@toll", family, tool
        for method in _BANDS:
            yield "PERF_BAND", "@toll", "1-CDF(x)", [5, 8], family, method, 0.9, 200, 1
        for sampling in ("parametric", "nonparametric"):
            yield "BOOT_PARAMS", "@toll", family, 0.9, 10, 2, sampling
        yield "BOOT_CI", "@toll", "median", "basic", 0.9, 200, 1, family
        yield "SIM_WAIT", "@toll", 0.1, family, 50, 0.9, 100, 1


def _later_calls():
    for data, families in (("@counts", _COUNT_FAMILIES), ("@toll", _LATER_FAMILIES)):
        for family in families:
            yield "FIT_LOGLIK", data, family
            yield "FIT_INV", [0.2, 0.9], data, family
            yield "AD_GOF_PVALUE", data, family, 40, 3
    for family in ("gamma", "weibull", "lognormal"):
        for data, resolution in (("@censored", None), ("@toll", 0.1)):
            yield "FIT_MLE", data, family, resolution
            yield "AD_GOF_PVALUE", data, family, 100, 3, resolution
    for family in _WITH_PIVOTS:
        yield "PIVOT_CI", "@toll", family, 0.9, 200, 2
        for method in ("calibrated-band", "calibrated-interval"):
            yield "WAIT_BAND", "@toll", [0.05, 0.1], family, method, 0.9
    for statistic in _STATISTICS:
        yield "BOOT_CI", "@toll", statistic, "auto", 0.9, 200, 5
    for tool in _TOOLS:
        yield "FIT_EXPORT", "@toll", "empirical", tool
        yield "FIT_EXPORT", "@counts", "poisson", tool


def _calls():
    yield from _examples()
    yield from _family_calls()
    yield from _later_calls()
    for statistic in _STATISTICS:
        for method in _INTERVALS:
            yield "BOOT_CI", "@toll", statistic, method, 0.9, 200, 5
        yield "BOOT_CI", "@long", statistic, None, 0.9, 100, 5
        yield "BOOT_SERIES", "@long", statistic, None, 0.9, 100, 5
        yield "BOOT_COMPARE", "@toll", "@other", statistic
    for method in _BANDS:
        yield "WAIT_BAND", "@toll", [0.05, 0.1], "gamma", method, 0.9
    for structure in ("series", "parallel"):
        yield "RELIABILITY_MLE", *_SYSTEM, structure, 0.9, 200, 1
    yield "FIT_RANK", "@toll", None, 100
    yield "GOF_TEST", "@toll", "gamma", "ad", 0.9, 200, 1, None, [9, 0.6]


def result_of(name, *arguments):
    """The first rows and the last, as JSON holds them."""
    given = [SAMPLES.get(each, each) if isinstance(each, str) else each for each in arguments]
    rows = xlboot.evaluate(name, *given)
    kept = rows if len(rows) <= 12 else rows[:11] + rows[-1:]
    cells = [[each if isinstance(each, float) else str(each) for each in row] for row in kept]
    return {"rows": len(rows), "cells": cells}


def _parameters(function):
    try:
        parameters = inspect.signature(function).parameters.values()
    except ValueError:
        return []
    return [
        [each.name, each.kind.name, None if each.default is each.empty else repr(each.default)]
        for each in parameters
    ]


def _described(value):
    if not inspect.isclass(value):
        return {"parameters": _parameters(value)} if callable(value) else {}
    members = {name: getattr(value, name) for name in dir(value) if not name.startswith("_")}
    fields = (
        [each.name for each in dataclasses.fields(value)] if dataclasses.is_dataclass(value) else []
    )
    methods = {
        name: _parameters(each) for name, each in members.items() if inspect.isfunction(each)
    }
    return {
        "parameters": [] if issubclass(value, xlboot.CellError) else _parameters(value),
        "attributes": sorted({*members, *fields}),
        "methods": methods,
        "bases": [base.__name__ for base in value.__mro__],
    }


def interface():
    modules = {name: importlib.import_module(name) for name in MODULES}
    commands = _parser()._subparsers._group_actions[0].choices
    return {
        "names": {
            f"{place}.{name}": _described(getattr(module, name))
            for place, module in modules.items()
            for name in module.__all__
        },
        "functions": {
            name: [[each.name, each.optional, each.default] for each in function.arguments]
            for name, function in all_functions().items()
        },
        "flags": {
            command: {
                flag: [repr(action.default), action.required, list(action.choices or ())]
                for action in parser._actions
                for flag in action.option_strings or [action.dest]
            }
            for command, parser in commands.items()
        },
    }


def _lines(entries):
    return "[\n" + ",\n".join(map(json.dumps, entries)) + "\n]\n"


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    described = ([kind, *entry] for kind, each in interface().items() for entry in each.items())
    (folder / "interface.json").write_text(_lines(described), encoding="utf-8")
    earlier = [
        call
        for path in folder.parent.glob("*/results.json")
        if path.parent != folder
        for call, _ in json.loads(path.read_text(encoding="utf-8"))
    ]
    calls = (call for call in _calls() if json.loads(json.dumps(call)) not in earlier)
    results = ([call, result_of(*call)] for call in calls)
    # A refusal is no promise: a later release may have an answer.
    answered = (each for each in results if each[1]["cells"] not in ([["#NUM!"]], [["#VALUE!"]]))
    (folder / "results.json").write_text(_lines(answered), encoding="utf-8")
