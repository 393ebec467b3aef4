# With only Python 3.11 or later and make, each target sets up what it needs in .venv.

PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check

.PHONY: run native test lint snapshots bench fuzz

run: $(VENV)/.installed
	$(BIN)/nox run samples/hello.nox

# Compiles the native loop again. Between an edit to it and this, Nox runs without it.
native: $(VENV)/.installed-dev
	$(BIN)/python hatch_build.py

test: native
	$(BIN)/python -m pytest -q -n auto
	NOX_PURE=1 $(BIN)/python -m pytest -q -n auto tests/conformance/test_cases.py -k 'not worker'

# The tests on each Python, found on PATH or through pyenv or uv. `make test-3.12` tries one.
PYTHONS := 3.11 3.12 3.13
.PHONY: test-pythons $(PYTHONS:%=test-%)
test-pythons: $(PYTHONS:%=test-%)

$(PYTHONS:%=test-%): test-%:
	@where='import sys; print(sys.executable)'; \
	found=$$({ python$* -c "$$where" \
		|| PYENV_VERSION=$$(pyenv latest $*) pyenv exec python$* -c "$$where" \
		|| uv python find $*; } 2>/dev/null) \
		|| { echo "Python $* is not on PATH, and neither pyenv nor uv has it." >&2; exit 1; }; \
	$(MAKE) test PYTHON="$$found" VENV=$(VENV)/python$*

# The tests with each dependency, and each of the extras mcp and libnox, at its lower bound.
.PHONY: test-oldest
test-oldest:
	mkdir -p $(VENV)/oldest
	$(PYTHON) -m tests.installation.oldest > $(VENV)/oldest/bounds.txt
	$(MAKE) test VENV=$(VENV)/oldest BOUNDS='--constraint $(VENV)/oldest/bounds.txt'

# Tools, with three real MCP servers. It needs Node 20 or later.
SERVERS := $(VENV)/servers
.PHONY: test-servers
test-servers: $(VENV)/.installed-dev
	npm install --silent --prefix $(SERVERS) \
		$(patsubst %,@modelcontextprotocol/server-%@2026.8.31,filesystem memory everything)
	NOX_SERVERS=$(SERVERS) $(BIN)/python -m pytest -q tests/tools/real_servers.py

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Rewrites the expected text of the snapshot tests, and the generated pages of docs/.
snapshots: $(VENV)/.installed-dev
	NOX_UPDATE_SNAPSHOTS=1 $(BIN)/python -m pytest -q -k snapshot

# Redraws the README's picture of the debugger.
.PHONY: screenshot
screenshot: $(VENV)/.installed-dev
	$(BIN)/python -m tests.tui.screenshot

# `make bench ONLY=startup` runs one of tests/benchmarks.
bench: $(VENV)/.installed-bench native
	$(BIN)/python -m tests.benchmarks $(ONLY)

# Generated programs and mutated source, for longer than `make test` tries them.
fuzz: native
	$(BIN)/python -m tests.fuzzing

# The native loop under AddressSanitizer, and a search for leaked references.
.PHONY: test-sanitized
test-sanitized: native
	$(BIN)/python -m tests.fuzzing.sanitized $(FUZZING)

# The shared library for C hosts, and its header, in build/.
.PHONY: libnox
libnox: $(VENV)/.installed-libnox
	$(BIN)/python -m nox.capi.build build

include distribution/targets.mk
include editors/vscode/targets.mk

$(BIN)/python:
	$(PYTHON) -m venv --upgrade-deps $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(PIP) --editable .
	touch $@

$(VENV)/.installed-%: pyproject.toml | $(BIN)/python
	$(PIP) $(BOUNDS) --editable '.[$*]'
	touch $@
