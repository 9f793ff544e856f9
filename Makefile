PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test lint clean

demo: $(VENV)/.run
	$(BIN)/qcmine groups examples/town.edges --out build/demo-groups --overwrite
	$(BIN)/qcmine report build/demo-groups
	$(BIN)/qcmine mine examples/clubs.edges --gamma 0.8 --min-size 6 --out build/demo --overwrite

test: $(VENV)/.test
	$(BIN)/pytest -n auto

# mypy needs the installed shape of the packages, so it reads a copy laid out that way.
lint: $(VENV)/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	rm -rf build/typed && mkdir -p build/typed
	cp -Rp qcmine build/typed/ && cp -Rp cli sched build/typed/qcmine/
	cd build/typed && $(abspath $(BIN))/mypy --config-file ../../pyproject.toml \
		--cache-dir ../../.mypy_cache -p qcmine

clean:
	rm -rf $(VENV) build *.egg-info .mypy_cache .ruff_cache .pytest_cache .hypothesis

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.run: setup.cfg | $(BIN)/python
	$(BIN)/pip install --quiet --disable-pip-version-check -e .
	touch $@

$(VENV)/.test $(VENV)/.lint: $(VENV)/.%: setup.cfg | $(BIN)/python
	$(BIN)/pip install --quiet --disable-pip-version-check -e '.[$*]'
	touch $@
