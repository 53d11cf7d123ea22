PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
INSTALL = $(BIN)/python -m pip install --quiet --constraint requirements.lock

# The tests start hundreds of processes, which must not each compile the source again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test bench lock

run: $(VENV)/installed
ifdef FOLDER
	@$(BIN)/deskrank index -- "$$FOLDER" && $(BIN)/deskrank
else
	@$(BIN)/deskrank demo
endif

test: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/pytest --quiet --numprocesses auto

# Rewrites docs/figures.md. ONLY="scale trees" measures just those sections again.
bench: $(VENV)/installed
	$(BIN)/python -m benchmarks $(ONLY)

# Needs uv.
lock:
	uv pip compile pyproject.toml --all-extras --universal --python-version 3.11 --no-annotate \
		--custom-compile-command "make lock" --quiet --output-file requirements.lock

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: pyproject.toml requirements.lock | $(BIN)/python
	$(INSTALL) --editable .
	@touch $@

$(VENV)/installed-dev: pyproject.toml requirements.lock | $(BIN)/python
	$(INSTALL) --no-compile --editable ".[dev]"
	@touch $@ $(VENV)/installed
