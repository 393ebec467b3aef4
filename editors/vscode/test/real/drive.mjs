// Uses the installed extension in a real VS Code, as a person would. `run.sh` starts this.

import { writeFileSync } from "node:fs";
import { createRequire } from "node:module";

const [address, folder, pictures] = process.argv.slice(2);
const { chromium } = createRequire(`${process.cwd()}/`)("playwright-core");
const quiet = ["background-networking", "component-update", "sync", "quic"];
const browser = await chromium.launch({
  executablePath: process.env.CHROMIUM,
  args: ["--no-first-run", ...quiet.map((each) => `--disable-${each}`)],
});
const page = await browser.newPage({ viewport: { width: 1280, height: 800 } });
page.setDefaultTimeout(60_000);
await page.route((url) => url.host !== address, (route) => route.abort());

const keys = async (...pressed) => {
  for (const key of pressed) await page.keyboard.press(key);
};
const see = (selector, text) => page.locator(selector, { hasText: text }).first().waitFor();

async function check(name, steps) {
  try {
    await steps();
    console.log(`ok: ${name}`);
  } finally {
    await page.screenshot({ path: `${pictures}/${name}.png` });
  }
}

const line = (text) => page.locator(".editor-instance .view-line", { hasText: text }).first();
const link = (text) => page.locator(".codelens-decoration a:visible", { hasText: text });
const test = (name) => page.locator(".test-explorer .monaco-list-row", { hasText: name }).first();
const ended = () => page.locator(".debug-toolbar").waitFor({ state: "hidden" });

async function command(title) {
  await keys("F1");
  await page.keyboard.type(title);
  await see(".quick-input-list .monaco-list-row.focused", title);
  await keys("Enter");
}

async function answer(title, text) {
  await see(".quick-input-title:visible", title);
  await page.locator(".quick-input-box input").fill(text);
  await keys("Enter");
}

/** From its menu, whose items take no click for the first moment. */
async function choose(variable, text) {
  await page.locator(".debug-variables .monaco-list-row", { hasText: variable }).click({ button: "right" });
  await page.locator(".monaco-menu .action-item", { hasText: text }).first().hover();
  await keys("Enter");
}

async function open(name) {
  if (!(await page.locator(".explorer-folders-view").isVisible())) await keys("Control+Shift+E");
  await page.locator(".explorer-item", { hasText: name }).click();
  await see(".tab.active", name);
}

try {
  await page.goto(`http://${address}/?folder=${encodeURIComponent(folder)}`);
  await check("diagnostic", async () => {
    await open("broken.nox");
    await page.locator(".squiggly-error").waitFor({ state: "attached" });
  });
  await check("completion", async () => {
    await page.locator(".view-line", { hasText: "yield" }).click();
    await keys("End", "Enter");
    await page.keyboard.type("name.tr", { delay: 150 });
    await see(".suggest-widget .monaco-list-row", "trim");
  });
  await check("parentheses", async () => {
    await keys("Backspace", "Backspace");
    await page.keyboard.type("spl", { delay: 150 });
    await see(".suggest-widget .monaco-list-row.focused", "split");
    await keys("Enter");
    await line("name.split()").waitFor();
    await see(".parameter-hints-widget", "separator");
  });
  await check("hover", async () => {
    await keys("Escape");
    await open("job.nox");
    await see(".codelens-decoration", "file.read");
    await page.locator(".view-line span span", { hasText: /^read$/ }).hover();
    await see(".monaco-hover", "Needs permission");
  });
  await check("permission", async () => {
    await page.locator(".view-line", { hasText: "yield" }).click();
    await keys("F9", "F5");
    await see(".monaco-dialog-box", "Allow file.read");
  });
  await check("breakpoint", async () => {
    await page.locator(".monaco-dialog-box .monaco-button", { hasText: "More" }).click();
    await page.locator(".quick-input-list .monaco-list-row", { hasText: "this path" }).click();
    await see(".debug-variables .monaco-list-row", "from the file");
  });
  await check("run", async () => {
    await keys("Shift+F5");
    await page.locator(".codelens-decoration a", { hasText: "Run" }).click();
    await see(".xterm-rows", "Allow file.read");
    await page.keyboard.type("y\n");
    await see(".xterm-rows", "4 words");
  });
  await check("argument", async () => {
    await open("greet.nox");
    await line("yield").click();
    await keys("F5");
    await answer("string name", "Ann ${x}");
    await answer("int times", "two");
    await see(".quick-input-message", "whole number");
  });
  await check("remembered", async () => {
    await answer("int times", "2");
    await page.locator(".quick-input-widget").waitFor({ state: "hidden" });
    await command("Debug Console: Focus on Debug Console View");
    await see(".repl .monaco-list-row", "Hello, Ann ${x}: 16");
    await ended();
    await page.getByRole("button", { name: "Clear Console" }).click();
    await page.locator(".repl .monaco-list-row").waitFor({ state: "detached" });
    await link(/^Debug$/).click();
    await see(".repl .monaco-list-row", "Hello, Ann ${x}: 16");
    await ended();
  });
  await check("launch", async () => {
    const entry = (program, name) => ({ type: "nox", request: "launch", name, program, args: { name } });
    const configurations = [entry("${file}", "Any"), entry("${workspaceFolder}/greet.nox", "Bob")];
    writeFileSync(`${folder}/.vscode/launch.json`, JSON.stringify({ configurations }));
    await keys("Control+Shift+D");
    await see(".start-debug-action-item", "Any");
    await link(/^Debug$/).click();
    await see(".repl .monaco-list-row", "Hello, Bob: 6");
    await ended();
  });
  await check("logpoint", async () => {
    await line("+=").click();
    await keys("Home", "Home");
    await command("Debug: Add Logpoint...");
    await page.locator(".breakpoint-widget .view-line").click();
    await page.keyboard.insertText("turn {turn} starts at {letters}");
    await keys("Enter");
    await line("yield").click();
    await keys("F9");
    await link(/^Debug$/).click();
    await see(".repl .monaco-list-row", "turn 2 starts at 3");
    await see(".debug-variables .monaco-list-row", "letters");
  });
  await check("console", async () => {
    await page.locator(".repl-input-wrapper .view-line").click();
    await page.keyboard.type("name.up", { delay: 150 });
    await see(".suggest-widget .monaco-list-row", "upper");
    await keys("Tab");
    await see(".repl-input-wrapper", "name.upper()");
    await keys("Enter");
    await see(".repl .monaco-list-row", "BOB");
  });
  await check("watchpoint", async () => {
    await keys("Escape");
    await choose("letters", "Break on Value Change");
    await see(".debug-breakpoints .monaco-list-row", "letters");
    await page.locator(".debug-toolbar .codicon-debug-reverse-continue").click();
    await see(".repl .monaco-list-row", "3 → 6");
    await see(".debug-call-stack .monaco-list-row", /4:\d/);
  });
  await check("origin", async () => {
    await choose("turn", "Where Was This Value Set?");
    await see(".repl .monaco-list-row", "1 → 2");
  });
  await check("testing", async () => {
    await keys("Shift+F5");
    await ended();
    await command("Testing: Focus on Test Explorer View");
    await test("checks.nox").locator(".monaco-tl-twistie").click();
    await test("testLargest").click();
    await link("Run test").first().click();
    await test("testLargest").locator(".codicon-testing-passed-icon").waitFor();
    await test("testTotal").locator(".codicon-testing-unset-icon").waitFor();
    await command("Test: Run All Tests");
    await test("testTotal").locator(".codicon-testing-failed-icon").waitFor();
    await see(".editor-instance", /expected\s3,\sbut\sgot\s4/);
  });
  await check("debugged-test", async () => {
    await keys("Escape");
    await link("Debug test").last().click();
    await see(".exception-widget", "but got 4");
  });
  await check("coverage", async () => {
    await keys("Shift+F5");
    await ended();
    await test("testTotal").locator(".codicon-testing-failed-icon").waitFor();
    await command("Test: Run All Tests with Coverage");
    await page.locator(".pane .monaco-list-row", { hasText: /sums\.nox.*75/ }).click();
    await page.locator(".coverage-deco-miss").first().waitFor({ state: "attached" });
  });
  await check("renamed-file", async () => {
    await open("checks.nox");
    await page.locator(".explorer-item", { hasText: /^lib$/ }).click();
    await keys("F2");
    await page.locator(".explorer-item input").fill("shared");
    await keys("Enter");
    await page.locator(".monaco-dialog-box .monaco-button", { hasText: "OK" }).click();
    await line("shared/sums.nox").waitFor();
  });
  await check("extracted", async () => {
    await line("sums.total").click();
    await keys("End", "Shift+Home");
    await command("Refactor...");
    await see(".action-widget .monaco-list-row.focused", "Extract a function");
    await keys("Enter");
    await line(/found\s=\sextracted/).waitFor();
  });
} finally {
  await browser.close();
}
