VENV ?= .venv
ifeq ($(OS),Windows_NT)
PYTHON ?= python
BIN = $(VENV)/Scripts
else
PYTHON ?= python3
BIN = $(VENV)/bin
endif
INSTALL = $(BIN)/python -m pip install --quiet --constraint requirements.lock

# The tests start hundreds of processes, which must not each compile the source again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test bench lock

run: $(VENV)/installed-ocr
ifdef FOLDER
	@$(BIN)/deskrank index -- "$$FOLDER" && $(BIN)/deskrank
else
	@$(BIN)/deskrank demo --meaning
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

$(VENV)/pyvenv.cfg:
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: pyproject.toml requirements.lock | $(VENV)/pyvenv.cfg
	$(INSTALL) --editable .
	@touch $@

# Not every platform has wheels of OCR's libraries, and compiling them would take an hour.
$(VENV)/installed-ocr: $(VENV)/installed
	$(INSTALL) --only-binary :all: --editable ".[ocr]" || echo "OCR could not be installed. All else works."
	@touch $@

$(VENV)/installed-dev: pyproject.toml requirements.lock | $(VENV)/pyvenv.cfg
	$(INSTALL) --no-compile --editable ".[dev]"
	@touch $@ $(VENV)/installed
