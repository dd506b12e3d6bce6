"""What was released keeps working: names and arguments, seeded values, pickles, and types."""

import importlib
import inspect
import json
import pkgutil
import re
import shutil
import venv
from dataclasses import astuple
from zipfile import ZipFile

import numpy as np
import pytest
from hatchling.builders.wheel import WheelBuilder

import erratic_lib as el
from erratic_lib import scorecard
from tests.helpers import ROOT, run_python
from tests.promises.releases import (
    CALLS,
    CALLS_SINCE_0_2,
    DATA,
    LAWS,
    VERSIONS,
    functions,
    names,
    results,
    verdicts,
)

MODELS = "chain", "classical", "literal", "plane"


@pytest.mark.parametrize("name", CALLS | CALLS_SINCE_0_2)
def test_seeded_results_are_the_released_ones(name):
    new = (CALLS | CALLS_SINCE_0_2)[name]()
    for version in VERSIONS if name in CALLS else VERSIONS[1:]:
        old = results(version)[name]
        assert type(new) is type(old)
        if isinstance(new, el.Trajectory | el.plane.PlaneTrajectory):
            np.testing.assert_equal(astuple(new), astuple(old))
        else:
            np.testing.assert_equal(new, old)


@pytest.mark.parametrize("version", VERSIONS[1:])
@pytest.mark.parametrize("name", LAWS)
def test_a_pickled_law_gives_what_a_new_one_does(name, version):
    new, old = LAWS[name](), results(version)[name]
    values = new.ppf([0.01, 0.5, 0.99])
    assert old.ppf([0.01, 0.5, 0.99]).tolist() == values.tolist()
    for method in ("pmf", "cdf", "sf"):
        np.testing.assert_allclose(getattr(old, method)(values), getattr(new, method)(values))
    assert (old.mean(), old.std()) == pytest.approx((new.mean(), new.std()))
    assert old.rvs(size=5, random_state=1).tolist() == new.rvs(size=5, random_state=1).tolist()


def test_a_fresh_process_loads_the_pickles_and_imports_every_released_path():
    kinds = "functions", "results"
    files = [str(DATA / f"{kind}-{version}.pickle") for kind in kinds for version in VERSIONS]
    modules = sorted({module for version in VERSIONS for module in names(version)})
    assert {"erratic_lib.literal", "erratic_lib.plane", "erratic_lib._proofs"} <= set(modules)
    lines = [f"import pickle; print(len(pickle.load(open({file!r}, 'rb'))))" for file in files]
    lines += [f"import {module}; {module}; from {module} import *" for module in modules]
    sizes = [len(each(version)) for each in (functions, results) for version in VERSIONS]
    assert run_python("\n".join(lines)).split() == list(map(str, sizes))


@pytest.mark.parametrize("version", VERSIONS)
def test_pickled_functions_load_as_the_present_ones(version):
    pickled, released = functions(version), results(version)
    for module, members in names(version).items():
        callables = {f"{module}:{name}" for name in members if members[name] is not None}
        assert callables <= pickled["named"].keys()
    for name, function in pickled["named"].items():
        assert function is pkgutil.resolve_name(name)
    for name, call in pickled["partial"].items():
        np.testing.assert_equal(call(), released[name])
    for name, method in pickled["bound"].items():
        result, attribute = name.split(".")
        assert method.__func__ is getattr(type(released[result]), attribute)
        assert repr(method.__self__) == repr(released[result])


@pytest.mark.parametrize("model", MODELS)
def test_a_models_two_names_are_one_module(model):
    short, long = (importlib.import_module(f"erratic_lib.{at}{model}") for at in ("", "models."))
    assert short is long is getattr(el, model)


def test_mypy_finds_every_released_name_and_its_type_in_the_installed_wheel(tmp_path):
    # Without NumPy and the rest beside it, mypy has only the library to read, and is quick.
    venv.create(tmp_path / "env")
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    with ZipFile(wheel) as archive:
        archive.extractall(next(tmp_path.rglob("site-packages")))
    python = shutil.which("python", path=next(tmp_path.rglob("activate")).parent)

    lines, typed = ["import erratic_lib as el"], set()
    for version in VERSIONS:
        for module, members in names(version).items():
            lines.append(f"import {module}")
            for name, parameters in members.items():
                lines.append(f"{module}.{name}")
                if parameters is not None:
                    typed.add(f"{module}.{name}")
    typed |= {f"el.{model}.{name}" for model in MODELS for name in getattr(el, model).__all__}
    lines += [f"reveal_type({name})" for name in sorted(typed)]
    (tmp_path / "use.py").write_text("\n".join(lines), "utf-8")

    options = ["use.py", "--python-executable", python, "--no-implicit-reexport"]
    report = run_python(f"import mypy.api; print(mypy.api.run({options})[0])", folder=tmp_path)
    assert "Success: no issues found" in report, report
    assert len(re.findall(r'Revealed type is "(def |functools\._lru)', report)) == len(typed)


@pytest.mark.parametrize("version", VERSIONS)
def test_released_names_exist_and_take_the_same_arguments(version):
    for module, members in names(version).items():
        for name, parameters in members.items():
            member = importlib.import_module(module)
            for part in name.split("."):
                member = getattr(member, part)
            if parameters is not None:
                assert_takes(member, parameters.split(), f"{module}.{name}")


def assert_takes(function, parameters, name):
    """A keyword-only parameter starts with ``:``, and an optional one ends with ``=``."""
    signature = inspect.signature(function)
    in_order = [p.strip("=") for p in parameters if not p.startswith((":", "*"))]
    assert list(signature.parameters)[: len(in_order)] == in_order, name
    assert {p.strip(":*=") for p in parameters} <= set(signature.parameters), name
    signature.bind_partial(*in_order)
    signature.bind(**{p.strip(":"): None for p in parameters if p[0] != "*" and p[-1] != "="})


@pytest.mark.parametrize("version", VERSIONS)
def test_old_pickles_offer_every_member(version):
    released = results(version)
    run, cloud = released["simulate"], released["plane"]
    np.testing.assert_allclose(run.to_frame()["span"], run.right - run.left)
    assert cloud.to_frame()["radius"].tolist() == cloud.radius.tolist()
    assert repr(run).startswith("<Trajectory of 6 agents: 51 rows to step 50000, gathered_at=")
    assert repr(cloud).startswith("<PlaneTrajectory of 5 agents: 30 steps")


@pytest.mark.parametrize("version", VERSIONS)
def test_a_releases_stored_verdicts_can_still_be_collected(version, tmp_path):
    lines = verdicts(version)
    cell = {"outputs": [{"data": {"text/plain": line}} for line in lines]}
    (tmp_path / "all.ipynb").write_text(json.dumps({"cells": [cell]}))
    found = [check for checks in scorecard.collect(tmp_path).values() for check in checks.values()]
    assert sorted(map(str, found)) == sorted(lines)


def test_a_claims_edition_is_the_number_of_the_first_release_that_checked_it():
    first_edition = {}
    for edition, version in enumerate(VERSIONS, start=1):
        for line in verdicts(version):
            first_edition.setdefault(scorecard.parse(line).claim, edition)
    for claim in scorecard.claims():
        if claim.kind != "schematic":
            assert claim.edition == first_edition.get(claim, len(VERSIONS) + 1), claim
