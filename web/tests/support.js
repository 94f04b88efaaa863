// A plain static host on loopback, and someone who visits it in headless Chromium.

import assert from "node:assert/strict";
import { readFile, writeFile } from "node:fs/promises";
import { createServer } from "node:http";
import { extname, join } from "node:path";
import { after } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";

import { chromium } from "playwright-core";
import { PNG } from "pngjs";

export const PHONE = { viewport: { width: 360, height: 640 }, deviceScaleFactor: 2, hasTouch: true, isMobile: true };
/** The height of the bar over the canvas. */
export const BAR = 40;
const TYPES = { ".css": "text/css", ".html": "text/html", ".js": "text/javascript", ".svg": "image/svg+xml", ".wasm": "application/wasm" };
const PREFIX = "/any/path/";

export function setting(name) {
  assert.ok(process.env[name], `${name} is not set. scripts/check sets it`);
  return process.env[name];
}

/** Serves a folder under a path, and returns its address. */
export async function host(folder) {
  const server = createServer(async (request, response) => {
    const path = new URL(request.url, "http://127.0.0.1").pathname;
    const file = path.startsWith(PREFIX) && (await readFile(join(folder, path.slice(PREFIX.length))).catch(() => null));
    response.writeHead(file ? 200 : 404, { "Content-Type": TYPES[extname(path)] ?? "application/octet-stream" });
    response.end(file || "");
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  server.unref();
  return `http://127.0.0.1:${server.address().port}${PREFIX}`;
}

function launch(flag) {
  const quiet = ["--disable-quic", "--disable-background-networking", "--disable-component-update"];
  return chromium.launch({
    executablePath: process.env.PHIGS_CHROMIUM ?? "/usr/bin/chromium",
    args: ["--use-angle=swiftshader", "--enable-unsafe-swiftshader", ...quiet, flag],
  });
}

const browsers = new Map();
after(() => Promise.all([...browsers.values()].map(async (browser) => (await browser).close())));

function browserWith(flag) {
  if (!browsers.has(flag)) browsers.set(flag, launch(flag));
  return browsers.get(flag);
}

/** Calls `ask` until it gives something. */
export async function until(what, ask) {
  for (const deadline = Date.now() + 60_000; Date.now() < deadline; await sleep(100)) {
    const answer = await ask();
    if (answer) return answer;
  }
  assert.fail(`it never happened that ${what}`);
}

export class Visit {
  /** Opens a page. The test fails if that logs an error, or asks any other host for anything. */
  static async to(test, address, options = {}) {
    // An emulated pixel ratio alone does not reach the size that a canvas is told.
    const ratio = `--force-device-scale-factor=${options.deviceScaleFactor ?? 1}`;
    const browser = await browserWith(options.flag ?? ratio);
    const context = await browser.newContext({ viewport: { width: 640, height: 400 }, ...options });
    context.setDefaultTimeout(90_000);
    const visit = Object.assign(new Visit(), { context, page: await context.newPage(), errors: [] });
    visit.page.on("pageerror", (error) => visit.errors.push(String(error)));
    visit.page.on("request", (request) => {
      if (!/^(data:|(blob:)?http:\/\/127\.0\.0\.1:)/.test(request.url())) visit.errors.push(request.url());
    });
    visit.page.on("console", (message) => {
      // Bevy logs everything at one level, with its own in the text.
      const isBad = /%cERROR|panicked|%cWARN.*bevy_phigs|GL_INVALID/.test(message.text());
      if (message.type() === "error" || isBad) visit.errors.push(message.text());
    });
    test.after(async () => {
      await context.close();
      assert.deepEqual([...new Set(visit.errors)], []);
    });
    await options.prepare?.(visit.page);
    await visit.page.goto(address);
    return visit;
  }

  /** The same, for an example. It returns when that has drawn. */
  static async playing(test, address, options) {
    const visit = await Visit.to(test, address, options);
    await visit.page.waitForSelector("#cover", { state: "hidden" });
    await visit.page.waitForSelector("canvas[width]");
    await visit.frames(10);
    return visit;
  }

  frames(count) {
    return this.page.evaluate(async (count) => {
      for (let i = 0; i < count; i++) await new Promise(requestAnimationFrame);
    }, count);
  }

  /** The canvas, or with `whole` the page. It is kept if `PHIGS_PICTURES` names a folder. */
  async picture(name, whole = false) {
    const clip = whole ? undefined : await this.page.locator("canvas").boundingBox();
    const bytes = await this.page.screenshot({ clip });
    if (name && process.env.PHIGS_PICTURES) await writeFile(join(process.env.PHIGS_PICTURES, `web_${name}.png`), bytes);
    return PNG.sync.read(bytes);
  }

  /** egui has to see the cursor arrive before the click. */
  async click(x, y) {
    await this.page.mouse.move(x, y);
    await this.frames(2);
    await this.page.mouse.click(x, y);
    await this.frames(3);
  }

  async drag(from, to, button = "left") {
    const { mouse } = this.page;
    for (const step of [() => mouse.move(...from), () => mouse.down({ button }), () => mouse.move(...to), () => mouse.up({ button })]) {
      await step();
      await this.frames(2);
    }
  }

  async hold(key, frames) {
    await this.page.keyboard.down(key);
    await this.frames(frames);
    await this.page.keyboard.up(key);
  }

  /** Each finger has a place to come down and a place to go. */
  async touch(...fingers) {
    const session = await this.context.newCDPSession(this.page);
    for (const [type, end] of [["touchStart", 0], ["touchMove", 1], ["touchEnd"]]) {
      const touchPoints = end === undefined ? [] : fingers.map((finger, id) => ({ id, x: finger[end][0], y: finger[end][1] }));
      await session.send("Input.dispatchTouchEvent", { type, touchPoints });
      await this.frames(3);
    }
  }

  /** Fails unless `act` changes at least that percentage of the picture. */
  async changes(name, least, act) {
    const before = await this.picture();
    await act();
    await this.frames(8);
    const changed = mismatch(await this.picture(name), before);
    assert.ok(changed > least, `${name} changed ${changed}% of the picture`);
  }
}

/** The percentage of pixels that are wrong, away from the reference's edges, as in tests/render. */
export function mismatch(picture, reference) {
  const { width, height, data } = reference;
  assert.deepEqual([picture.width, picture.height], [width, height]);
  const differs = (other, a, b, most) => [0, 1, 2].some((c) => Math.abs(other[4 * a + c] - data[4 * b + c]) > most);
  const around = [-1, 0, 1].flatMap((y) => [-1, 0, 1].map((x) => y * width + x));
  let [smooth, wrong] = [0, 0];
  for (let at = width + 1; at < width * (height - 1) - 1; at++) {
    if (around.some((step) => differs(data, at + step, at, 16))) continue;
    smooth++;
    wrong += differs(picture.data, at, at, 8);
  }
  assert.ok(2 * smooth > width * height, "the reference is mostly edges");
  return (100 * wrong) / smooth;
}
