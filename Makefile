PYTHON ?= python3
BIN := $(CURDIR)/.venv/bin
READY := .venv/.ready
INSTALL := $(BIN)/uv pip install --quiet --compile-bytecode --python $(BIN)/python

# Notebooks must start this environment's kernel, whatever else is installed.
export PATH := $(BIN):$(PATH)
export JUPYTER_PREFER_ENV_PATH := 1

.PHONY: book test lint unit notebooks refresh pdf bench lock clean

book: $(READY)  ## rerun every notebook and build the site in _build/html
	$(BIN)/python -m tools.build html

test: lint unit notebooks

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

unit: $(READY)
	$(BIN)/pytest -n 2 --dist loadfile

notebooks: $(READY)  ## rerun every notebook and compare with its stored outputs
	$(BIN)/pytest -n 2 --dist loadfile --nbval --nbval-current-env book

refresh: $(READY)  ## rewrite the stored outputs; ONLY=book/x.ipynb limits it
	$(BIN)/python -m tools.execute $(ONLY)

pdf: $(READY)
	$(BIN)/python -m tools.build pdf --stored

bench: $(READY)
	$(INSTALL) -r benchmarks/requirements.txt -c requirements.txt
	$(BIN)/python -m benchmarks

lock: $(READY)  ## recompile requirements.txt from pyproject.toml
	$(BIN)/uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate \
		--extra cluster --group book --group test pyproject.toml -o requirements.txt

clean:
	rm -rf _build
	find erratic_lib -name __pycache__ -prune -exec rm -rf {} +

$(READY): requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else "Python 3.11 or later is needed: make PYTHON=python3.11")'
	test -x $(BIN)/uv || { $(PYTHON) -m venv .venv && $(BIN)/python -m pip install --quiet uv; }
	$(INSTALL) -r requirements.txt
	$(INSTALL) --no-deps --editable .
	touch $@
