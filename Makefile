PYTHON ?= python3
# Relative paths only, so that the project can lie in a folder of any name.
# -E ignores PYTHON* variables; tools/notebooks/settings.py sets aside the other personal settings.
RUN := .venv/bin/python -E -m
READY := .venv/.ready
# The environment holds absolute paths, so READY notes the folder for which it was made.
MOVED := $(shell test ! -f $(READY) || pwd -P | cmp -s - $(READY) || echo moved)
INSTALL := $(RUN) uv pip install --quiet --compile-bytecode --python .venv/bin/python
PYTEST := $(RUN) pytest -n auto --maxprocesses 4 --dist loadfile
NBVAL := --nbval book
# The scorecard and the front page collect the verdicts, so they are rerun with any chapter.
RERUN := $(sort $(filter %.ipynb,$(ONLY)) book/scorecard.ipynb book/index.ipynb)
SEED ?= 1
# The project's own files, so that a reader's script or notebook fails nothing.
CODE := $$($(RUN) tools.project .py .ipynb)

# JupyterLab must start this environment's kernel, whatever else is installed.
export JUPYTER_PREFER_ENV_PATH := 1
unexport PYTEST_ADDOPTS

.PHONY: book lab test chapter library lint unit notebooks reseed faults refresh pdf bench lock clean moved

book: $(READY)  ## rerun every notebook and build the site in _build/html
	$(RUN) tools.build html

lab: $(READY)  ## open the book in JupyterLab
	$(RUN) jupyterlab --ServerApp.root_dir=. $(LAB_OPTIONS) book/1_introduction.ipynb

test: lint
	$(PYTEST) erratic_lib tests $(NBVAL)

chapter: $(READY)  ## format and rerun ONLY=book/x.ipynb, and check every rule that it must keep
	$(if $(filter 1,$(words $(ONLY))),,$(error Name one page: make chapter ONLY=book/2_model.ipynb))
	$(RUN) ruff check --quiet --fix --ignore E501 $(RERUN)
	$(RUN) ruff format --quiet $(RERUN)
	$(RUN) ruff check --quiet $(RERUN)
	$(RUN) tools.notebooks.execute $(RERUN)
	$(PYTEST) -q --tb=short --nbval tests/site/test_pages.py $(filter %.ipynb,$(ONLY)) tests/rules \
		-k "rules or $(basename $(notdir $(ONLY)))"

library: $(READY)  ## test the library, with no browser and no install
	$(PYTEST) -q erratic_lib tests/library

lint: $(READY)
	$(RUN) ruff check $(CODE)
	$(RUN) ruff format --check $(CODE)
	$(RUN) mypy

unit: $(READY)
	$(PYTEST)

notebooks: $(READY)  ## rerun every notebook and compare with its stored outputs
	$(PYTEST) $(NBVAL)

reseed: $(READY)  ## rerun every check with other random numbers; SEED=2 or SEED="1-40 99" chooses them
	BOOK_SEED="$(SEED)" $(RUN) tools.reseed $(ONLY)

faults: $(READY)  ## break what each verdict vouches for, and see that verdict fail
	$(RUN) tools.verify.faults $(ONLY)

refresh: $(READY)  ## rewrite the stored outputs; ONLY=book/x.ipynb limits it
	$(RUN) tools.notebooks.execute $(ONLY)

pdf: $(READY)
	$(RUN) tools.build pdf --stored

bench: $(READY)
	$(INSTALL) -r benchmarks/requirements.txt -r requirements.txt
	$(RUN) benchmarks

lock: $(READY)  ## recompile requirements.txt from pyproject.toml, keeping the present versions
	$(RUN) uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate \
		--all-extras --group book --group test pyproject.toml -o requirements.txt
	echo "-e ." >> requirements.txt

clean:
	rm -rf _build
	find erratic_lib -name __pycache__ -prune -exec rm -rf {} +

$(READY): requirements.txt pyproject.toml $(MOVED)
	@"$(PYTHON)" -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else "Python 3.11 or later is needed: make PYTHON=python3.11")'
	test -x .venv/bin/uv || { "$(PYTHON)" -m venv .venv && $(RUN) pip install --quiet uv; }
	$(INSTALL) $(if $(MOVED),--reinstall) -r requirements.txt
	pwd -P > $@
