// The other examples: what they draw, and what input does to them.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";

import { PNG } from "pngjs";

import { BAR, PHONE, Visit, host, mismatch, setting, until } from "./support.js";

const site = await host(setting("PHIGS_SITE"));
/** The percentage of pixels that may differ from a native picture. */
const LIMIT = 1;

function native(example, ...flags) {
  const folder = mkdtempSync(join(tmpdir(), "phigs-"));
  const file = join(folder, "native.png");
  execFileSync(join(setting("PHIGS_EXAMPLES"), example), ["--screenshot", file, "--size", "640x360", "--plain", ...flags], { stdio: "pipe" });
  const picture = PNG.sync.read(readFileSync(file));
  rmSync(folder, { recursive: true });
  return picture;
}

function assertLike(t, name, picture, reference) {
  const wrong = mismatch(picture, reference);
  t.diagnostic(`${name}: ${wrong.toFixed(2)}% of pixels differ`);
  assert.ok(wrong <= LIMIT, `${name}: ${wrong}%`);
}

test("the house is drawn as natively, and a button steps through its views", async (t) => {
  const visit = await Visit.playing(t, `${site}house.html?view=cavalier&plain`);
  assertLike(t, "house, cavalier", await visit.picture("house"), native("house", "--view", "cavalier"));
  await visit.page.getByText("Next").click();
  await visit.frames(5);
  assertLike(t, "house, cabinet", await visit.picture(), native("house", "--view", "cabinet"));
});

test("nine views are drawn as natively, and a click enlarges one", async (t) => {
  const visit = await Visit.playing(t, `${site}projections.html?plain`);
  assertLike(t, "nine projections", await visit.picture("projections"), native("projections"));
  await visit.click(530, BAR + 50);
  await visit.frames(3);
  assertLike(t, "hamlet, military", await visit.picture("projections_large"), native("projections", "--view", "military"));
});

test("lanterns is lit as natively, and its first person locks the pointer", async (t) => {
  const visit = await Visit.playing(t, `${site}lanterns.html?view=cabinet&plain`);
  const { page } = visit;
  assertLike(t, "lanterns, cabinet", await visit.picture("lanterns"), native("lanterns", "--view", "cabinet", "--no-shafts"));

  await visit.changes("lanterns_pixels", 1, () => page.getByText("Pixels").click());
  // A pixel of the art is three of the screen's here, so two steps never come in a row.
  const { data } = await visit.picture();
  const isStep = (at) => at % 4 === 0 && at % 2560 > 8 && at % 2560 < 4 * 280 && Math.abs(data[at] - data[at - 4]) > 10;
  assert.ok(data.filter((_, at) => isStep(at)).length > 1000);
  assert.ok(!data.some((_, at) => isStep(at) && isStep(at - 4)));

  const isLocked = () => page.evaluate(() => document.pointerLockElement?.id === "picture");
  await page.setViewportSize({ width: 320, height: 240 });
  await page.mouse.move(100, 150);
  await page.keyboard.press("Digit5");
  await until("the pointer was locked", isLocked);
  await visit.frames(15);
  await visit.changes("lanterns_turned", 20, () => page.mouse.move(300, 150));

  // This is all that a page sees of Esc.
  await page.evaluate(() => document.exitPointerLock());
  await visit.frames(5);
  const before = await visit.picture();
  await page.mouse.move(100, 150);
  await visit.frames(5);
  assert.ok(mismatch(await visit.picture(), before) < 2 && !(await isLocked()));
  assert.notEqual(await page.$eval("canvas", (canvas) => getComputedStyle(canvas).cursor), "none");
  await visit.click(100, 150);
  await until("the pointer was locked again", isLocked);
});

test("the drawn look has the outlines, bands and palette that it has natively", async (t) => {
  const visit = await Visit.playing(t, `${site}lanterns.html?view=cabinet&plain`);
  await visit.page.getByText("Pixels").click();
  const reference = native("lanterns", "--view", "cabinet", "--pixel-art");
  const colors = ({ data }) => new Set(new Uint32Array(Uint8Array.from(data).buffer));
  await until("the palette had loaded", async () => colors(await visit.picture()).size <= 32);
  // The lanterns flicker, which moves the edges of the bands, and the native picture is of one moment.
  const picture = await until("the picture was like the native one", async () => {
    const picture = await visit.picture("lanterns_drawn");
    return mismatch(picture, reference) <= LIMIT && picture;
  });
  assertLike(t, "lanterns, drawn", picture, reference);
});

test("the roof of the inn fades when the hero walks in", async (t) => {
  const visit = await Visit.playing(t, `${site}lanterns.html?plain`, { viewport: { width: 400, height: 280 } });
  const slates = async (name) => {
    const { data } = await visit.picture(name);
    return data.filter((red, at) => at % 4 === 0 && data[at + 2] > 55 && data[at + 2] > 1.8 * red).length;
  };
  const before = await slates("lanterns_outdoors");
  await visit.page.mouse.click(245, BAR + 38);
  await visit.frames(16);
  const after = await slates("lanterns_indoors");
  assert.ok(after < 0.6 * before, `${after} of ${before} pixels are still slate`);
});

test("the upper storey of the tall house comes off when the hero walks in", async (t) => {
  const visit = await Visit.playing(t, `${site}lanterns.html?plain`, { viewport: { width: 560, height: 340 } });
  const slates = async (name) => {
    const { data, width } = await visit.picture(name);
    const isOverHouse = (pixel) => Math.abs((pixel % width) - 112) < 60 && Math.abs(pixel / width - 45) < 25;
    return data.filter((red, at) => at % 4 === 0 && isOverHouse(at / 4) && data[at + 2] > 1.5 * red).length;
  };
  const before = await slates("storeys_outdoors");
  await visit.page.mouse.click(112, BAR + 160);
  await visit.frames(45);
  const after = await slates("storeys_indoors");
  assert.ok(before > 1500 && after < 0.4 * before, `${after} of ${before} pixels are still slate`);
});

test("lanterns on a phone: a bad address, taps, and a turn of the phone", async (t) => {
  const visit = await Visit.playing(t, `${site}lanterns.html?view=<b>x</b>&screenshot=a.png`, PHONE);
  const { page } = visit;
  assert.match(await page.locator("#notice").innerText(), /default view.*'<b>x<\/b>'/);
  await page.getByText("Close").tap();
  const size = () => page.$eval("canvas", (canvas) => `${canvas.width}x${canvas.height}`);
  assert.equal(await size(), "720x1200");
  await visit.changes("lanterns_phone", 5, () => page.touchscreen.tap(60, 380));
  await page.setViewportSize({ width: 480, height: 240 });
  await until("the canvas followed the window", async () => (await size()) === "960x400");
  await visit.changes("lanterns_phone_turned", 20, () => page.getByText("Next view").tap());
});

test("the strategy camera follows the wheel, a drag and a key", async (t) => {
  const visit = await Visit.playing(t, `${site}strategy.html`, { viewport: { width: 480, height: 340 } });
  await visit.page.mouse.move(200, 180);
  await visit.changes("strategy_zoomed", 15, () => visit.page.mouse.wheel(0, -400));
  await visit.changes("strategy_turned", 15, () => visit.drag([200, 180], [300, 180], "right"));
  await visit.changes("strategy", 15, () => visit.hold("KeyA", 4));
});

test("the village is drawn from its map, its torches light it, and a key walks the hero", async (t) => {
  const visit = await Visit.playing(t, `${site}village.html?plain`, { viewport: { width: 480, height: 280 } });
  const warmPixels = async () => {
    const { data } = await visit.picture("village");
    return data.filter((red, at) => at % 4 === 0 && red > 110 && red > 1.2 * data[at + 2]).length;
  };
  await until("the torches lit the houses", async () => (await warmPixels()) > 2000);
  const before = await visit.picture();
  await visit.hold("KeyA", 8);
  const { data } = await visit.picture("village_walked");
  // The torches' flicker changes only their flames by this much.
  const moved = data.filter((red, at) => at % 4 === 0 && Math.abs(red - before.data[at]) > 30).length;
  assert.ok(moved > 0.1 * (data.length / 4), `${moved} pixels have changed`);
});

test("the town's houses cast shadows while it is stood up, and none while it is flat", async (t) => {
  const visit = await Visit.playing(t, `${site}town.html?plain`, { viewport: { width: 480, height: 280 } });
  const count = async (name, isWanted) => {
    const { data } = await visit.picture(name);
    return data.filter((red, at) => at % 4 === 0 && isWanted(red, data[at + 1], data[at + 2])).length;
  };
  const isRoof = (red, green) => red > 100 && red > 1.6 * green;
  const isSunlitGrass = (red, green, blue) => green > 125 && green > 1.1 * red && green > 1.3 * blue;
  await until("the roofs were drawn", async () => (await count("town", isRoof)) > 2000);
  const shaded = await count("town", isSunlitGrass);
  await visit.hold("KeyF", 1);
  await until("the shadows went", async () => (await count("town_flat", isSunlitGrass)) > 1.2 * shaded);
});

test("a click in the tactics board's movement range moves the range", async (t) => {
  const visit = await Visit.playing(t, `${site}tactics.html?plain`, { viewport: { width: 640, height: 360 } });
  const before = await until("the board was drawn", async () => {
    const picture = await visit.picture("tactics");
    return picture.data.filter((red, at) => at % 4 === 0 && red > 120).length > 5000 && picture;
  });
  await visit.page.mouse.click(368, 196);
  await until("the range moved", async () => {
    const { data } = await visit.picture("tactics_moved");
    return data.filter((blue, at) => at % 4 === 2 && Math.abs(blue - before.data[at]) > 40).length > 2000;
  });
});

test("the brawler starts from its title, and shows its hero", async (t) => {
  const visit = await Visit.playing(t, `${site}brawler.html?plain`, { viewport: { width: 480, height: 280 } });
  const coatPixels = async () => {
    const { data } = await visit.picture("brawler");
    const middle = (/** @type {number} */ at) => at > 0.5 * data.length && at < 0.75 * data.length;
    return data.filter((blue, at) => at % 4 === 2 && middle(at) && data[at - 2] > 90 && data[at - 2] > 2.6 * blue).length;
  };
  assert.equal(await coatPixels(), 0);
  await visit.hold("Enter", 2);
  await until("the hero showed", async () => (await coatPixels()) > 40);
});
