VENV ?= .venv
ifeq ($(OS),Windows_NT)
BIN = $(VENV)/Scripts
else
BIN = $(VENV)/bin
endif
# As `requires-python` in pyproject.toml.
VERSIONS = 3.14 3.13 3.12 3.11
PYTHON ?= python3 python $(VERSIONS:%=python%)
IS_SUPPORTED = import sys; sys.exit("%d.%d" % sys.version_info[:2] not in "$(VERSIONS)".split())
INSTALL = $(BIN)/python -m pip install --quiet --constraint requirements.lock

# The tests start hundreds of processes, which must not each compile the source again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test test-windows bench evaluate fit lock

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

# Runs Windows' own Python under Wine. tests/wine.sh says what to install. TESTS="tests/cli" chooses others.
TESTS = tests/test_main_job.py

test-windows:
	tests/wine.sh -m pytest --quiet -ra --timeout 600 $(TESTS)

# Rewrites docs/figures.md. ONLY="scale trees" measures just those sections again.
bench: $(VENV)/installed
	$(BIN)/python -m benchmarks $(ONLY)

# DATA is a folder of labelled collections. WITHOUT="title path" leaves features out, and ONLY="cacm" chooses sets.
EVALUATION = $(BIN)/python -m evaluation $(if $(DATA),--data "$(DATA)") $(addprefix --only ,$(ONLY)) $(if $(WORDS),--words)

evaluate: $(VENV)/installed
	$(EVALUATION) evaluate $(addprefix --without ,$(WITHOUT)) $(if $(SAVE),--save)

# Rewrites config/weights.toml.
fit: $(VENV)/installed
	$(EVALUATION) fit

# Needs uv.
lock:
	uv pip compile pyproject.toml --all-extras --universal --python-version 3.11 --no-annotate \
		--custom-compile-command "make lock" --quiet --output-file requirements.lock

$(VENV)/pyvenv.cfg:
	@for python in $(PYTHON); do \
		"$$python" -c '$(IS_SUPPORTED)' 2>/dev/null && exec "$$python" -m venv $(VENV); \
	done; \
	echo "deskrank needs Python 3.11 to 3.14. Install one, or name it: make PYTHON=/path/to/python" >&2; exit 1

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
