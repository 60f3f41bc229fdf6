PYTHON ?= python3
BIN := .venv/bin
CONSOLE := service/dawn_service/console
VENDOR := $(CONSOLE)/vendor
VENDORED := \
	$(addprefix leaflet/,LICENSE dist/leaflet-src.esm.js dist/leaflet.css) \
	$(addprefix lit-html/,LICENSE lit-html.js directive.js directive-helpers.js) \
	$(addprefix lit-html/directives/,keyed.js live.js repeat.js) \
	$(addprefix mgrs/,license.md dist/mgrs.esm.js) \
	$(addprefix proj4/,LICENSE.md dist/proj4.js) \
	qrcode-generator/dist/qrcode.mjs \
	$(addprefix swagger-ui-dist/,LICENSE NOTICE swagger-ui.css swagger-ui-bundle.js) \
	swagger-ui-dist/swagger-ui-bundle.js.LICENSE.txt

.PHONY: demo test test-fast compile faults simulate lint lint-console console-types vendor bench figures install lock

demo: .venv/installed
	@exec $(BIN)/dawn up --demo $(ARGS)

# Without bytecode, each of the tests' many processes would parse every module again.
unexport PYTHONDONTWRITEBYTECODE

PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses auto --dist loadgroup --no-loadscope-reorder

test: compile
	$(PYTEST) $(ARGS)

test-fast: compile
	$(PYTEST) --fast $(ARGS)

# Once, so that the tests' processes do not each compile the solver.
compile: install
	$(BIN)/python -m compileall -q service solver migrations
	$(BIN)/python -m dawn_service.workers.compiler

SEED ?= 1
ROUNDS ?= 3
# The last two are hosts in network namespaces, and need root.
ON ?= loopback mosquitto nats
faults: install
	DAWN_TEST_FAULT_SEED=$(SEED) DAWN_TEST_FAULT_ROUNDS=$(ROUNDS) DAWN_TEST_FAULT_TOPOLOGIES="$(ON)" \
		OPENBLAS_NUM_THREADS=1 $(BIN)/pytest tests/faults $(ARGS)

FIRST ?= 0
SEEDS ?= 200
simulate: compile
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m tests.simulation --first $(FIRST) --seeds $(SEEDS) $(ARGS)

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/check-jsonschema --builtin-schema vendor.compose-spec docker-compose.yml

# These three need Node.
console-types: .venv/installed node_modules/installed
	mkdir -p build
	$(BIN)/python -m dawn_service.api.schemas > build/api.json
	npx json2ts build/api.json build/api.d.ts --no-additionalProperties --maxItems=4

lint-console: console-types
	npx biome ci --error-on-warnings
	npx prettier --check $(CONSOLE) '!$(VENDOR)'
	npx tsc
	cd $(VENDOR) && for file in $(VENDORED); do cmp $$file $(CURDIR)/node_modules/$$file || exit; done

vendor: node_modules/installed
	rm -rf $(VENDOR)
	mkdir $(VENDOR)
	tar -C node_modules -c $(VENDORED) | tar -C $(VENDOR) -x

node_modules/installed: package-lock.json
	npm ci --ignore-scripts --no-audit --no-fund
	touch $@

bench: .venv/bench-installed
	$(BIN)/python -m benchmarks $(ARGS)

figures: .venv/bench-installed
	$(BIN)/python -m benchmarks.figures
	$(BIN)/python -m benchmarks.solver_picture

.venv/bench-installed: requirements-bench.txt .venv/dev-installed
	$(BIN)/pip install --quiet --require-hashes -r requirements-bench.txt
	touch $@

install: .venv/dev-installed

.venv/dev-installed: requirements-dev.txt .venv/installed
	$(BIN)/pip install --quiet --require-hashes -r requirements-dev.txt
	touch $@

.venv/installed: requirements.txt pyproject.toml
	@$(PYTHON) deploy/check_platform.py
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --require-hashes -r requirements.txt
	$(BIN)/pip install --quiet --no-deps --editable .
	touch $@

# Needs uv.
COMPILE := uv pip compile --quiet --universal --generate-hashes --python-version 3.11 --no-header
lock:
	$(COMPILE) pyproject.toml --extra dev -o requirements-dev.txt
	$(COMPILE) pyproject.toml --constraint requirements-dev.txt --no-annotate -o requirements.txt
	$(COMPILE) pyproject.toml --extra bench --constraint requirements-dev.txt --no-annotate -o requirements-bench.txt
