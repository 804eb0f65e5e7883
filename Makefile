# Every target but test-sage sets up a virtual environment with passagemath, and needs only Python and make.
PYTHON ?= python3
SAGE ?= sage
VENV ?= .venv
SAGE_VENV ?= .venv-sage
RUN = PYTHONPATH="$(CURDIR)" "$(abspath $(VENV))/bin/python"

.PHONY: demo test test-sage lint doc bench sage wheel clean

demo: $(VENV)/has-passagemath
	$(RUN) examples/paper.py

test: $(VENV)/has-test
	$(RUN) tests/run_doctests.py
	$(RUN) -m pytest -q

# The test tools go into an environment that sees Sage's packages. It has no python-flint unless Sage has.
test-sage: $(SAGE_VENV)/has-test
	$(SAGE) -python tests/run_doctests.py
	PYTHONPATH="$$($(SAGE_VENV)/bin/python -c 'import site; print(site.getsitepackages()[0])')" $(SAGE) -python -m pytest -q

lint: $(VENV)/has-lint
	$(RUN) -m ruff check .
	$(RUN) -m ruff format --check .
	$(RUN) -m mypy

doc: $(VENV)/has-doc
	$(RUN) -m sphinx -W --keep-going -q doc doc/_build/html

bench: $(VENV)/has-bench
	$(RUN) tests/benchmarks/terms.py
	$(RUN) tests/benchmarks/questions.py
	$(RUN) tests/benchmarks/conversions.py
	$(RUN) tests/benchmarks/elimination.py --plot doc/elimination.png

sage: $(VENV)/has-passagemath
	SAGE_STARTUP_FILE="$(CURDIR)/tests/sage_environment.py" "$(abspath $(VENV))/bin/sage"

wheel: $(VENV)/bin/python
	$(VENV)/bin/python -m pip wheel --quiet --no-deps --wheel-dir dist .

clean:
	rm -rf $(VENV) $(SAGE_VENV) build dist doc/_build *.egg-info

$(VENV)/bin/python:
	$(PYTHON) -m venv $(VENV)

.PRECIOUS: $(VENV)/has-%
$(VENV)/has-%: setup.py | $(VENV)/bin/python
	$(VENV)/bin/python -m pip install --quiet --editable ".[passagemath,$*]"
	touch $@

$(SAGE_VENV)/has-test:
	$(SAGE) -python -m venv --system-site-packages $(SAGE_VENV)
	$(SAGE_VENV)/bin/python -m pip install --quiet pytest hypothesis distributed
	touch $@
