PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint bench figures install lock

demo: install
	@exec $(BIN)/dawn up --demo $(ARGS)

test: install
	$(BIN)/pytest $(ARGS)

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/check-jsonschema --builtin-schema vendor.compose-spec docker-compose.yml

bench: .venv/bench-installed
	$(BIN)/python -m benchmarks $(ARGS)

figures: .venv/bench-installed
	$(BIN)/python -m benchmarks.figures
	$(BIN)/python -m benchmarks.solver_picture

.venv/bench-installed: requirements-bench.txt .venv/installed
	$(BIN)/pip install --quiet --require-hashes -r requirements-bench.txt
	touch $@

install: .venv/installed

.venv/installed: requirements-dev.txt pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --require-hashes -r requirements-dev.txt
	$(BIN)/pip install --quiet --no-deps --editable .
	touch $@

# Needs uv.
COMPILE := uv pip compile --quiet --universal --generate-hashes --python-version 3.11 --no-header
lock:
	$(COMPILE) pyproject.toml --extra dev -o requirements-dev.txt
	$(COMPILE) pyproject.toml --constraint requirements-dev.txt --no-annotate -o requirements.txt
	$(COMPILE) pyproject.toml --extra bench --constraint requirements-dev.txt --no-annotate -o requirements-bench.txt
