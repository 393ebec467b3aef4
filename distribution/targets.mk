# What is handed to other people, in dist/.

.PHONY: dist standalone test-dist test-standalone

# The native wheel is built from the sdist, which shows that the sdist is whole.
dist: $(VENV)/.installed-dev
	rm -f dist/nox_sandbox-*
	NOX_PURE=0 $(BIN)/python -m build
	NOX_PURE=1 $(BIN)/python -m build --wheel

test-dist: dist
	$(BIN)/python -m pytest -q tests/installation/built_packages.py

# In an environment of its own, since PyInstaller takes in whatever it finds that might be imported.
standalone:
	$(PYTHON) -m venv $(VENV)/standalone
	NOX_PURE=$${NOX_PURE:-0} $(VENV)/standalone/bin/python -m pip install --quiet \
		--disable-pip-version-check '.[mcp]' 'pyinstaller>=6.22,<7'
	$(VENV)/standalone/bin/pyinstaller --noconfirm --clean --log-level=WARN \
		distribution/standalone.spec

test-standalone: standalone $(VENV)/.installed-dev
	$(BIN)/python -m pytest -q tests/installation/built_standalone.py
