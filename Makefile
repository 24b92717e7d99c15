PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
PEERS := .venv-peers
LOWEST := .venv-lowest

.PHONY: demo test test-lowest lint regress bench peers scale verify docs papers

demo: $(READY)
	$(BIN)/groundroll run hammer --out out/hammer

test: $(READY)
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist worksteal

# The tests again, with each dependency at the lowest version that pyproject.toml allows.
test-lowest: $(LOWEST)/.ready
	NUMBA_CACHE_DIR=$(CURDIR)/$(LOWEST)/kernels $(LOWEST)/bin/pytest --numprocesses auto --maxprocesses 4 --dist worksteal

# mypy finds a package by its folder's name, so it is shown the root through a link with that name.
lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	mkdir -p .venv/typed && ln -sfn ../.. .venv/typed/groundroll
	cd .venv/typed && ../bin/mypy --config-file groundroll/pyproject.toml -p groundroll

# Every built-in scenario against its limits, with few trials.
regress: $(READY)
	$(BIN)/groundroll run all --trials 2 --out out/regress

bench: $(READY) $(PEERS)/.ready
	$(BIN)/python benchmarks/solver_speed.py --peers $(PEERS)/bin/python
	$(BIN)/python benchmarks/solver_cost.py --peers $(PEERS)/bin/python
	$(BIN)/python benchmarks/theory_speed.py --peers $(PEERS)/bin/python
	$(BIN)/python benchmarks/waiting.py
	$(BIN)/python benchmarks/method_speed.py --peers $(PEERS)/bin/python
	$(BIN)/python benchmarks/inversion_speed.py --peers $(PEERS)/bin/python
	$(BIN)/python benchmarks/fit_speed.py

peers: $(READY) $(PEERS)/.ready
	$(BIN)/python benchmarks/peer_scores.py --peers $(PEERS)/bin/python

scale: $(READY)
	$(BIN)/python benchmarks/scale.py

verify: $(READY)
	$(BIN)/python benchmarks/solver_accuracy.py
	$(BIN)/python benchmarks/loop_accuracy.py
	$(BIN)/python benchmarks/field_accuracy.py
	$(BIN)/python benchmarks/component_accuracy.py
	$(BIN)/python benchmarks/inversion_accuracy.py
	$(BIN)/python benchmarks/fit_accuracy.py

docs: $(READY)
	$(BIN)/python docs/make_reference.py
	$(BIN)/python docs/make_picture.py
	$(BIN)/python docs/make_field_picture.py
	$(BIN)/python docs/make_fit_picture.py
	$(BIN)/python docs/make_tutorial_pictures.py

# The verdicts and figures of docs/papers.
papers: $(READY)
	$(BIN)/groundroll run traffic traffic-roadside sparse-imaging sasw-noise tidal-flat tidal-flat-section \
		spac-averaging --out out/papers
	$(BIN)/python docs/make_papers.py out/papers

$(READY): pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check --constraint constraints.txt --editable ".[dev,cluster,sampling]"
	touch $@

$(LOWEST)/.ready: pyproject.toml
	$(PYTHON) -m venv --clear $(LOWEST)
	grep -oE '"[a-z0-9-]+(\[[a-z]+\])?>=[0-9.]+' pyproject.toml | grep -v setuptools \
		| sed -E 's/"//; s/\[.*\]//; s/>=/==/' > $(LOWEST)/constraints.txt
	$(LOWEST)/bin/pip install --quiet --disable-pip-version-check --constraint $(LOWEST)/constraints.txt \
		--editable ".[dev,cluster,sampling]"
	touch $@

$(PEERS)/.ready: benchmarks/peers.txt
	$(PYTHON) -m venv $(PEERS)
	$(PEERS)/bin/pip install --quiet --disable-pip-version-check --requirement benchmarks/peers.txt
	touch $@
