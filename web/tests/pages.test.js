// The pages round the program.

import assert from "node:assert/strict";
import { test } from "node:test";

import { PHONE, Visit, host, setting } from "./support.js";

const site = await host(setting("PHIGS_SITE"));

test("the index has a picture for each example, and fits a phone", async (t) => {
  for (const [name, options] of [["index", { viewport: { width: 1100, height: 800 } }], ["index_phone", PHONE]]) {
    const visit = await Visit.to(t, `${site}index.html`, options);
    await visit.picture(name, true);
    const cards = await visit.page.$$eval("main a", (links) => links.map((link) => `${link.getAttribute("href")} ${link.querySelector("img").naturalWidth}`));
    assert.deepEqual(cards.sort(), ["brawler", "house", "lanterns", "projections", "strategy", "studio", "tactics", "town", "village"].map((name) => `${name}.html 640`));
    assert.equal(await visit.page.evaluate(() => document.documentElement.scrollWidth), options.viewport.width);
  }
});

test("a browser without WebGL2 is told so", async (t) => {
  const visit = await Visit.to(t, `${site}house.html`, { flag: "--disable-3d-apis" });
  assert.match(await visit.page.locator("#state").innerText(), /needs WebGL2/);
  await visit.picture("no_webgl", true);
});

test("the bar shows how much has loaded", async (t) => {
  const prepare = async (page) => {
    const session = await page.context().newCDPSession(page);
    await session.send("Network.emulateNetworkConditions", { offline: false, latency: 0, downloadThroughput: 2e6, uploadThroughput: -1 });
  };
  const visit = await Visit.to(t, `${site}house.html`, { prepare });
  await visit.page.waitForFunction(() => document.querySelector("progress").value > 0.3);
  assert.ok(await visit.page.$eval("progress", (bar) => bar.checkVisibility() && bar.value < 0.9));
  await visit.picture("loading", true);
});

test("a download that is cut short gets a message", async (t) => {
  const prepare = (page) => page.route(/program\.bin/, (route) => route.fulfill({ body: "<html>" }));
  const visit = await Visit.to(t, `${site}house.html`, { prepare });
  await visit.page.getByText("The example did not load").waitFor();
});
