"""What tests/data keeps of each release. Run this module at a release, to add its files."""

import importlib
import inspect
import json
import pickle
import pkgutil
import re
from functools import partial

import numpy as np

import erratic_lib as el
from tests.helpers import ROOT, book_results

DATA = ROOT / "tests" / "data"
VERSIONS = sorted(
    (file.stem.removeprefix("names-") for file in DATA.glob("names-*.json")),
    key=lambda version: [int(part) for part in version.split(".")],
)
X0 = [0, 1.5, 4.25, 60, 61.125, 300]
CLOUD = [(0, 0), (9, 1), (4, 7), (5, 2), (-1, 5)]


def society(n=400, core_span=500):
    return el.uniform_society(n, core_span, rng=1)


# The leaps here draw the same values before and after NumPy 2.5.
CALLS = {
    "society": lambda: el.uniform_society(5, 10, rng=1),
    "simulate": lambda: el.simulate(X0, 0.2, 50_000, every=1000, rng=2),
    "span_counts": lambda: el.span_counts(X0, 0.1, 3_000_000, rng=3),
    "step": lambda: el.gathering_times(society(), 0.3, 70, method="step", rng=4),
    "leap": lambda: el.gathering_times(society(), 0.1, 20, method="leap", rng=5),
    "long leaps": lambda: el.gathering_times(society(1000, 1e9), 0.1, 5, rng=6),
    "sweep": lambda: el.sweep([5, 60], [3, 900], [0, 0.2], 130, method="step", rng=7),
    "auto": lambda: el.sweep([5, 400], 500, 0.1, 10, rng=8),
    "plane": lambda: el.plane.simulate(CLOUD, 0.1, 30, hulls=True, rng=9),
    "estimate": lambda: el.theory.expected_gathering_time(X0, 0),
}
CALLS_SINCE_0_2 = {
    "paths": lambda: el.paths(X0, 0.2, 50_000, every=5000, rng=10),
    "ties": lambda: el.simulate([0, 0, 0, 7, 7, 9.5], 0.3, 60, rng=11),
    "collinear": lambda: el.plane.simulate(np.outer(X0, [3, 4]), 0.1, 30, rng=12),
}
LAWS = {
    "time law": lambda: el.theory.gathering_time_law(X0, 0.1),
    "span law": lambda: el.theory.span_law([0, 0.25, 0.25, 1.5], 0.1),
}


def names(version):
    """For each module that a version offered, its public names, and their parameters if any."""
    return json.loads((DATA / f"names-{version}.json").read_text("utf-8"))


def results(version):
    """The result of each call above that this version had, as it computed and pickled it."""
    return pickle.loads((DATA / f"results-{version}.pickle").read_bytes())


def functions(version):
    """What a version pickled: each public function, class and method by its ``module:name``,
    some of `CALLS` as partials, and the methods bound to some of its `results`.
    """
    return pickle.loads((DATA / f"functions-{version}.pickle").read_bytes())


def verdicts(version):
    """The text of each check, as the version's notebooks stored it."""
    text = (DATA / f"verdicts-{version}.txt").read_text("utf-8")
    return [line.replace("\\n", "\n") for line in text.splitlines()]


def parameters_of(member):
    """A keyword-only parameter starts with ``:``, and an optional one ends with ``=``."""
    if not callable(member):
        return None
    words = []
    for each in inspect.signature(member).parameters.values():
        start = {each.KEYWORD_ONLY: ":", each.VAR_POSITIONAL: "*"}.get(each.kind, "")
        words.append(start + each.name + ("" if each.default is each.empty else "="))
    return " ".join(words)


def public_names(module):
    """What a module lists in ``__all__`` or defines, and the members of its classes."""
    definition = r"^(?:def |class )?([A-Za-z]\w*)(?:[(:]| =)"
    defined = re.findall(definition, inspect.getsource(module), re.MULTILINE)
    found = {}
    for name in {*defined, *getattr(module, "__all__", ())} & vars(module).keys():
        member = getattr(module, name)
        found[name] = parameters_of(member)
        if inspect.isclass(member):
            for attribute, value in vars(member).items():
                is_code = inspect.isfunction(value) or isinstance(value, property)
                if is_code and not attribute.startswith("_"):
                    found[f"{name}.{attribute}"] = parameters_of(value)
    return found


def record_this_version():
    version, previous = el.__version__, VERSIONS[-1]
    if version in VERSIONS:
        raise SystemExit(f"Version {version} is recorded already.")

    present = (module.name for module in pkgutil.walk_packages(el.__path__, "erratic_lib."))
    modules = {*names(previous), *(name for name in present if "._" not in name)}
    offered = {module: public_names(importlib.import_module(module)) for module in modules}
    text = json.dumps(offered, indent=1, sort_keys=True)
    (DATA / f"names-{version}.json").write_text(text + "\n", "utf-8")

    computed = {name: call() for name, call in (CALLS | CALLS_SINCE_0_2 | LAWS).items()}
    (DATA / f"results-{version}.pickle").write_bytes(pickle.dumps(computed))

    pickled = {"named": {}, "partial": {}, "bound": {}}
    for module, members in sorted(offered.items()):
        for name in (name for name in members if members[name] is not None):
            pickled["named"][f"{module}:{name}"] = pkgutil.resolve_name(f"{module}:{name}")
    for name, call in functions(previous)["partial"].items():
        pickled["partial"][name] = partial(call.func, *call.args, **call.keywords)
    for name in functions(previous)["bound"]:
        result, method = name.split(".")
        pickled["bound"][name] = getattr(computed[result], method)
    (DATA / f"functions-{version}.pickle").write_bytes(pickle.dumps(pickled))

    checks = (check for claim in book_results().values() for check in claim.values())
    lines = (str(check).replace("\n", "\\n") + "\n" for check in checks)
    (DATA / f"verdicts-{version}.txt").write_text("".join(lines), "utf-8")


if __name__ == "__main__":
    record_this_version()
