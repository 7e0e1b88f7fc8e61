PYTHON ?= python3
BIN := .venv/bin
# The JavaScript checkers. Without npm, the tests that need them skip.
NODE := $(if $(shell command -v npm),node_modules/.package-lock.json)

.PHONY: demo test lab lint

demo: .venv/.test
	$(BIN)/tmb-survey demo
	@echo "To survey a simulated building by clicking on its plan: $(BIN)/tmb-survey serve --simulated"

test: .venv/.test $(NODE)
	$(BIN)/python -m compileall -q collector drivers fitting
	OMP_NUM_THREADS=1 $(BIN)/pytest -n auto --maxprocesses 8 --dist loadfile

lab: .venv/.test
	$(BIN)/pytest -m lab tests/lab -n 2 --dist loadgroup --durations=5

lint: .venv/.dev $(NODE)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	npm run --silent lint

node_modules/.package-lock.json: package-lock.json
	npm ci --silent --ignore-scripts

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/.test .venv/.dev: .venv/.%: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[$*]'
	touch $@
