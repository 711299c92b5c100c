PYTHON ?= python3
BIN := .venv/bin
export AWS_EC2_METADATA_DISABLED := true

.PHONY: demo serve rehearse quick test test-windows lint bench dist check-install pins

demo: .venv-demo/ready
	.venv-demo/bin/longwind demo --out build/demo

PORT ?= 8765
DATA ?= longwind-data
serve: .venv/ready
	$(BIN)/longwind serve --port $(PORT) --data "$(DATA)"

# For LocalStack in place of moto: make rehearse ENDPOINT=http://127.0.0.1:4566
rehearse: .venv/ready
	$(BIN)/python -m infra.local --port $(PORT) $(if $(ENDPOINT),--endpoint $(ENDPOINT))

# The service's tests are the longest, and wait on their queues: so they start first, and there are
# twice as many processes as CI has cores.
test: .venv/ready node_modules/axe-core
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n 4 --dist loadfile --no-loadscope-reorder

quick: .venv/ready
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n 2 --dist worksteal -m "not slow"

# WINDOWS is a Windows Python, such as "wine python.exe", and WINDOWS_INSTALL installs into it.
WINDOWS ?= ../shared/tools/windows-python
WINDOWS_INSTALL ?= $(WINDOWS) --setup
WINDOWS_TESTS := $(addprefix tests/service/test_,serve.py kills.py stores.py migration.py uploads.py api.py)
test-windows:
	@command -v $(firstword $(WINDOWS)) >/dev/null || { echo "Set WINDOWS and WINDOWS_INSTALL."; exit 2; }
	$(WINDOWS_INSTALL) ".[cluster,grib,providers,s3,workbench,dev]"
	$(WINDOWS) -m pytest -n 2 --dist worksteal -m "not slow"
	$(WINDOWS) -m pytest -n 2 --dist loadfile -k "not aws" $(WINDOWS_TESTS)

lint: .venv/ready node_modules/axe-core
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/cfn-lint template.yaml infra/alarms.yaml
	npm run --silent lint

# SITES holds a folder for each site; see docs/benchmarks.md.
SITES ?= ../shared/data/sites
bench: .venv/ready .venv-peers/ready
	$(BIN)/python -m benchmarks $(SITES) --peers .venv-peers/bin/python

dist: .venv/ready
	$(BIN)/python -m build --outdir dist

# As in: make check-install PYTHONS="python3.11 python3.13"
PYTHONS ?= $(PYTHON)
SOURCES ?= wheel sdist git
check-install:
	$(PYTHON) scripts/check_install.py --python $(PYTHONS) --source $(SOURCES)

# Needs uv.
COMPILE := uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate
pins:
	$(COMPILE) pyproject.toml --all-extras -o requirements.txt
	$(COMPILE) benchmarks/peers/requirements.in -o benchmarks/peers/requirements.txt

# Without npm, the tests skip their checks of accessibility, and `make lint` fails.
node_modules/axe-core: package.json
	-npm install --silent --no-package-lock --ignore-scripts && touch $@

# pip would compile on one core, and the packages' own tests too.
.venv/ready: requirements.txt pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --no-compile -r requirements.txt
	$(BIN)/pip install --quiet --no-deps --editable .
	-$(BIN)/python -m compileall -qq -j0 -x /tests/ .venv/lib shared functions infra
	touch $@

# The plain install alone. Python compiles the few modules that the demo loads as it goes.
.venv-demo/ready: requirements.txt pyproject.toml
	$(PYTHON) -m venv .venv-demo
	.venv-demo/bin/pip install --quiet --no-compile --constraint requirements.txt --editable .
	touch $@

.venv-peers/ready: benchmarks/peers/requirements.txt
	$(PYTHON) -m venv .venv-peers
	.venv-peers/bin/pip install --quiet -r $<
	touch $@
