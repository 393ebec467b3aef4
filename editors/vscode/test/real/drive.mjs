// Uses the installed extension in a real VS Code, as a person would. `run.sh` starts this.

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

async function open(name) {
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
} finally {
  await browser.close();
}
