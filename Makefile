PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test interop lint docs check-docs check-wheel check-oldest

demo: .venv/installed
	$(BIN)/tianiso demo -o demo --overwrite

test: .venv/installed
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n auto --maxprocesses 4 --dist loadgroup

# Against the real SEGY-SAK, MDIO and welly, whose pins would hold back the main environment.
interop: .venv-interop/installed
	.venv-interop/bin/python -c "import mdio, segysak, welly"
	.venv-interop/bin/pytest tests/test_interop.py tests/test_neighbours.py

lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

docs: .venv/installed
	$(BIN)/python docs/generate.py

check-docs: .venv/installed
	$(BIN)/python docs/check.py

check-wheel: .venv/installed
	set -e; scratch=$$(mktemp -d); trap 'rm -rf "$$scratch"' EXIT; \
	cp -r pyproject.toml README.md tianiso_plugin adapters "$$scratch"; \
	$(BIN)/pip wheel --quiet --no-deps --wheel-dir "$$scratch/run" "$$scratch"; \
	$(PYTHON) -m venv "$$scratch/run/env"; cd "$$scratch/run"; \
	env/bin/pip install --quiet *.whl; env/bin/tianiso demo; test -s demo/avo/dpoisson.sgy

check-oldest:
	set -e; scratch=$$(mktemp -d); trap 'rm -rf "$$scratch"' EXIT; \
	$(PYTHON) -m venv "$$scratch"; \
	grep -oE '"[a-zA-Z0-9_-]+(\[[a-z]+\])?>=[0-9.]+' pyproject.toml | grep -v setuptools | \
	sed -E 's/"//; s/\[[a-z]+\]//; s/>=/==/' > "$$scratch/oldest.txt"; \
	"$$scratch/bin/pip" install --quiet --constraint "$$scratch/oldest.txt" --editable ".[dev]"; \
	"$$scratch/bin/pytest" -n auto --maxprocesses 4 --dist loadgroup

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[dev]"
	touch $@

.venv-interop/installed: pyproject.toml
	$(PYTHON) -m venv .venv-interop
	.venv-interop/bin/python -m pip install --quiet --disable-pip-version-check --editable ".[interop]"
	touch $@
