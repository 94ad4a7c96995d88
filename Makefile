# Each target sets up what it needs in .venv; only Python 3.11+ and make are assumed.
PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin

.PHONY: run demo agent test test-radio lint openapi lock check-lock clean

run: $(VENV)/.runtime
	$(BIN)/mlo-coordinator serve $(ARGS)

demo: $(VENV)/.runtime
	$(BIN)/mlo-coordinator demo $(ARGS)

# The dashboard's tests skip without Chromium, so its driver is installed only where it is of use.
BROWSERS := chromium-headless-shell chromium chromium-browser google-chrome
BROWSER_FOUND := $(or $(TEST_CHROMIUM),$(strip $(foreach name,$(BROWSERS),$(shell command -v $(name)))))

# The test processes fill the cores, so BLAS threads would only compete with them.
test: $(VENV)/.test $(if $(BROWSER_FOUND),$(VENV)/.browser)
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses auto --maxprocesses 8 --dist worksteal $(ARGS)

# The built agent on a real Linux WiFi stack, in a QEMU guest with virtual radios. Given the
# paths of the builds that docs/agent.md lists, it also runs an MLD and steers a client's links.
test-radio: $(VENV)/.test agent
	$(BIN)/python -P tests/radio/packages.py
	$(BIN)/pytest tests/radio --verbose $(ARGS)

lint: $(VENV)/.test $(VENV)/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

openapi: $(VENV)/.runtime
	$(BIN)/mlo-coordinator openapi > openapi/openapi.json

# The image's pins move only where pyproject.toml demands it, or with ARGS=--upgrade.
lock: $(VENV)/.uv
	PATH="$(abspath $(BIN)):$$PATH" bash docker/lock $(ARGS)

check-lock: $(VENV)/.uv
	PATH="$(abspath $(BIN)):$$PATH" bash docker/lock --check

# Packed under a name of its own, so that it never hides an installed mlo_coordinator.
ZIPAPP := dist/mlo-agent.pyz
agent:
	rm -rf $(ZIPAPP).d && mkdir -p $(ZIPAPP).d
	cp -R service/mlo_coordinator/agent $(ZIPAPP).d/mlo_agent
	cp LICENSE $(ZIPAPP).d/mlo_agent
	find $(ZIPAPP).d -name __pycache__ -prune -exec rm -r {} +
	$(PYTHON) -m zipapp $(ZIPAPP).d --main mlo_agent.command:main --compress \
		--python '/usr/bin/env python3' --output $(ZIPAPP)
	rm -r $(ZIPAPP).d

clean:
	rm -rf $(VENV) dist tests/radio/.cache tests/radio/.last-run

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or newer is needed: try make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV) || { rm -rf $(VENV); exit 1; }

$(VENV)/.runtime: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	@touch $@

# Pinned, because another release may write the same lock differently.
$(VENV)/.uv: Makefile | $(BIN)/python
	$(BIN)/python -m pip install --quiet uv==0.13.15
	@touch $@

$(VENV)/.test $(VENV)/.lint $(VENV)/.browser: $(VENV)/.%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --no-compile --editable '.[$*]'
	@touch $@
