# The VS Code extension. These need Node 20 or later.

EXTENSION := editors/vscode
NPM := npm --prefix $(EXTENSION)

.PHONY: vsix test-extension test-vscode

vsix: $(EXTENSION)/node_modules/.installed
	cp LICENSE $(EXTENSION)/LICENSE
	$(NPM) run package

test-extension: $(EXTENSION)/node_modules/.installed $(VENV)/.installed-dev
	$(NPM) run check
	NOX="$(abspath $(BIN))/nox" $(NPM) test

# In a real VS Code. It leaves a screenshot of each check in dist/, and renews that of the manual.
test-vscode: vsix $(VENV)/.installed-dev
	$(EXTENSION)/test/real/run.sh $(EXTENSION)/dist/nox.vsix $(BIN) $(EXTENSION)/dist
	cp $(EXTENSION)/dist/watchpoint.png docs/images/vscode.png

$(EXTENSION)/node_modules/.installed: $(EXTENSION)/package-lock.json
	$(NPM) ci
	touch $@
