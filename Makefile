PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lab lint

demo: .venv/.test
	$(BIN)/tmb-survey demo

test: .venv/.test
	$(BIN)/pytest

lab: .venv/.test
	$(BIN)/pytest -m lab tests/lab -n 2 --dist loadgroup --durations=5

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/.test .venv/.dev: .venv/.%: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[$*]'
	touch $@
