PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
INSTALL := install --quiet --disable-pip-version-check
PEERS := .venv-peers
LOWEST := .venv-lowest
IN_PARALLEL := --numprocesses auto --maxprocesses 4 --dist worksteal

.PHONY: demo test bytecode sampler test-lowest test-numba lint regress bench leaderboard scale verify reference docs site papers

demo: $(READY)
	$(BIN)/groundroll run hammer --out out/hammer

test: bytecode
	$(BIN)/pytest $(IN_PARALLEL) -m "not slow"

# As installing a wheel does. Python may be told not to keep it, and many tests start a new process.
bytecode: $(READY)
	$(BIN)/python -m compileall -q *.py $(filter-out tests/,$(dir $(wildcard */__init__.py)))

# Adds BayesBay, without which the sampler's tests are skipped. It is built from source, by a C++ compiler.
sampler: $(READY)
	$(BIN)/pip $(INSTALL) --constraint constraints.txt --editable ".[sampling]"

# The tests again, with each dependency at the lowest version that pyproject.toml allows.
test-lowest: $(LOWEST)/.ready
	NUMBA_CACHE_DIR=$(CURDIR)/$(LOWEST)/kernels $(LOWEST)/bin/pytest $(IN_PARALLEL)

# The tests of the code that reaches into numba, with each minor version that pyproject.toml allows.
test-numba:
	$(PYTHON) -m venv .venv-numba
	set -e; for version in 0.61 0.62 0.63 0.64 0.65 0.66 0.67 0.68; do \
		.venv-numba/bin/pip $(INSTALL) "numba==$$version.*" pytest hypothesis --editable .; \
		NUMBA_CACHE_DIR=$(CURDIR)/.venv-numba/kernels .venv-numba/bin/pytest -q tests/core tests/fdsim/test_kernels.py tests/modeling/test_twins.py; \
	done

# mypy finds a package by its folder's name, so it is shown the root through a link with that name.
lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	mkdir -p .venv/typed && ln -sfn ../.. .venv/typed/groundroll
	cd .venv/typed && ../bin/mypy --config-file groundroll/pyproject.toml -p groundroll

# The slow tests, and every built-in scenario against its limits, with few trials.
regress: bytecode
	$(BIN)/pytest $(IN_PARALLEL) -m slow
	$(BIN)/groundroll run all --trials 2 --out out/regress

bench: $(READY) $(PEERS)/.ready
	$(BIN)/python benchmarks/solver_speed.py --peers $(PEERS)/bin/python
	$(BIN)/python benchmarks/solver_cost.py --peers $(PEERS)/bin/python
	$(BIN)/python benchmarks/hill_cost.py --peers $(PEERS)/bin/python
	$(BIN)/python benchmarks/theory_speed.py --peers $(PEERS)/bin/python
	$(BIN)/python benchmarks/waiting.py
	$(BIN)/python benchmarks/method_speed.py --peers $(PEERS)/bin/python
	$(BIN)/python benchmarks/inversion_speed.py --peers $(PEERS)/bin/python
	$(BIN)/python benchmarks/fit_speed.py
	$(BIN)/python benchmarks/line_speed.py
	$(BIN)/python benchmarks/many_channels.py

leaderboard: $(READY) $(PEERS)/.ready
	$(BIN)/python benchmarks/leaderboard.py --peers $(PEERS)/bin/python

scale: $(READY)
	$(BIN)/python benchmarks/scale.py

verify: sampler
	$(BIN)/python benchmarks/theory_engines.py
	$(BIN)/python benchmarks/solver_accuracy.py
	$(BIN)/python benchmarks/ground_accuracy.py
	$(BIN)/python benchmarks/loop_accuracy.py
	$(BIN)/python benchmarks/field_accuracy.py
	$(BIN)/python benchmarks/component_accuracy.py
	$(BIN)/python benchmarks/inversion_accuracy.py
	$(BIN)/python benchmarks/interval_coverage.py
	$(BIN)/python benchmarks/fit_accuracy.py
	$(BIN)/python benchmarks/line_accuracy.py
	$(BIN)/python benchmarks/real_records.py
	$(BIN)/python benchmarks/papers_surveys.py

reference: $(READY)
	$(BIN)/python docs/make_reference.py

docs: reference
	$(BIN)/python docs/make_picture.py
	$(BIN)/python docs/make_field_picture.py
	$(BIN)/python docs/make_fit_picture.py
	$(BIN)/python docs/make_tutorial_pictures.py
	$(BIN)/python docs/make_example_pictures.py

# The manual as a site, with the API and a gallery for which every example is run.
site: $(READY)
	rm -rf out/site
	$(BIN)/python docs/site/build.py out/site
	@echo "Open out/site/index.html"

# The verdicts and figures of docs/papers.
papers: $(READY)
	$(BIN)/groundroll run traffic traffic-roadside sparse-imaging sasw-noise tidal-flat tidal-flat-section \
		spac-averaging --set controls=true --out out/papers
	$(BIN)/python docs/make_papers.py out/papers

# Only wheels are installed, so no compiler is needed.
$(READY): pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip $(INSTALL) --only-binary :all: --constraint constraints.txt --editable ".[dev,cluster,fibre,site]"
	touch $@

$(LOWEST)/.ready: pyproject.toml
	$(PYTHON) -m venv --clear $(LOWEST)
	grep -oE '"[a-z0-9-]+(\[[a-z]+\])?>=[0-9.]+' pyproject.toml | grep -v setuptools \
		| sed -E 's/"//; s/\[.*\]//; s/>=/==/' > $(LOWEST)/constraints.txt
	$(LOWEST)/bin/pip $(INSTALL) --constraint $(LOWEST)/constraints.txt \
		--editable ".[dev,cluster,sampling]"
	touch $@

$(PEERS)/.ready: benchmarks/peers.txt
	$(PYTHON) -m venv $(PEERS)
	$(PEERS)/bin/pip $(INSTALL) --requirement benchmarks/peers.txt
	touch $@
