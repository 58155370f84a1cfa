PYTHON ?= python3
BIN := .venv/bin
TOURS := tour-plain tour-lowest tour-newest

.PHONY: demo test lint docs environments $(TOURS)

demo: .venv/installed
	$(BIN)/railslot run region --out out

test: .venv/installed-dev
	$(BIN)/pytest --numprocesses=auto --maxprocesses=4 --dist=loadfile

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/installed-dev
	$(BIN)/zensical build --strict --clean

environments: tour-newest tour-lowest tour-plain  # the longest first
	$(BIN)/python tests/environments/comparing.py $(addprefix build/,$(TOURS))

$(TOURS): tour-%: .venv/installed-dev
	PYTHON=$(PYTHON) .ci/tour $* build/$@

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable ".[dev]"
	touch $@ .venv/installed
