// The studio: its links, its files, and real input, which the link then shows.

import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { test } from "node:test";

import { PNG } from "pngjs";

import { PHONE, Visit, host, setting, until } from "./support.js";

const studio = `${await host(setting("PHIGS_SITE"))}studio.html`;
/** A cavalier view, 40 units high. */
const VIEW = "(version:1,kind:Parallel,vrp:(8.0,8.0,42.0),vpn:(0.0,0.0,1.0),vup:(0.0,1.0,0.0),prp:(30.0,40.0,50.0),window:(u_min:-20.0,u_max:20.0,v_min:-20.0,v_max:20.0),)";
/** Where the buttons are, under a status of two lines. */
const BUTTONS = { open: [277, 57], svg: [44, 99], bake: [242, 99], copy: [222, 186], save: [25, 348], load: [68, 348] };

const link = (visit) => visit.page.evaluate(() => location.hash.slice(1));
const numbers = (text, field) => new RegExp(`${field}:\\(([^)]*)\\)`).exec(text)[1].match(/-?[\d.]+(e-?\d+)?/g).map(Number);
const height = (text) => numbers(text, "window")[3] - numbers(text, "window")[2];
const near = (found, expected, most) => assert.ok(Math.abs(found - expected) < most, `${found} is not ${expected}`);

/** The link that `act` leads to. */
async function linkAfter(visit, act) {
  const before = await link(visit);
  await act();
  await until("the link changed", async () => (await link(visit)) !== before);
  await visit.frames(4);
  return link(visit);
}

async function download(visit, button) {
  const [file] = await Promise.all([visit.page.waitForEvent("download"), visit.click(...button)]);
  return [file.suggestedFilename(), await readFile(await file.path(), "utf8")];
}

async function choose(visit, button, name, text) {
  const [chooser] = await Promise.all([visit.page.waitForEvent("filechooser"), visit.click(...button)]);
  await chooser.setFiles({ name, mimeType: "application/octet-stream", buffer: Buffer.from(text) });
}

test("the studio on a desktop", async (t) => {
  const permissions = ["clipboard-read", "clipboard-write"];
  const visit = await Visit.playing(t, `${studio}#house:${VIEW}`, { viewport: { width: 660, height: 440 }, permissions });
  const { page } = visit;
  await visit.picture("studio", true);

  await t.test("a link's view is the one that is saved and copied", async () => {
    await visit.click(...BUTTONS.copy);
    assert.match(await page.evaluate(() => navigator.clipboard.readText()), /ViewSpec::[^]*30\.0, 40\.0, 50\.0/);
    const [name, text] = await download(visit, BUTTONS.save);
    assert.deepEqual([name, text.replace(/\s/g, "")], ["my.view.ron", VIEW]);
  });

  await t.test("a view file is loaded", async () => {
    const other = VIEW.replace("30.0", "-30.0");
    assert.equal(await linkAfter(visit, () => choose(visit, BUTTONS.load, "a.view.ron", other)), `house:${other}`);
  });

  await t.test("the mouse, the wheel and the keys move the camera", async () => {
    // The camera's picture is 200 pixels high, so a unit is 5 of them.
    const dragged = await linkAfter(visit, () => visit.drag([480, 150], [530, 150]));
    near(numbers(dragged, "vrp")[0], 8 - 50 / 5, 0.01);
    const zoomed = await linkAfter(visit, () => page.mouse.wheel(0, -300));
    assert.ok(height(zoomed) < 35, zoomed);
    const panned = await linkAfter(visit, () => visit.hold("KeyD", 3));
    assert.ok(numbers(panned, "vrp")[0] > numbers(zoomed, "vrp")[0] + 0.1, panned);
  });

  await t.test("a model is opened, and its drawing is downloaded", async () => {
    const model = await readFile(new URL("../../tests/data/two_triangles.gltf", import.meta.url));
    const framed = await linkAfter(visit, () => choose(visit, BUTTONS.open, "Model #1.gltf", model));
    assert.ok(numbers(framed, "vrp")[0] > 95, framed);
    const [name, svg] = await download(visit, BUTTONS.svg);
    await visit.picture("studio_model", true);
    assert.equal(name, "drawing.svg");
    const outlines = await page.evaluate((svg) => {
      const lines = new DOMParser().parseFromString(svg, "image/svg+xml").querySelectorAll("svg polyline");
      return [...lines].map((line) => [...line.points].map(({ x, y }) => [x, y]));
    }, svg);
    assert.equal(outlines.length, 2);
    // Each triangle has the corners (0, 0, 0), (2, 0, 0) and (0, 1, 3), and a unit of z is drawn
    // 0.6 right and 0.8 down.
    for (const outline of outlines) {
      const span = (axis) => Math.max(...outline.map((at) => at[axis])) - Math.min(...outline.map((at) => at[axis]));
      near(span(1) / span(0), (3 * 0.8 - 1) / 2, 1e-3);
    }
  });

  await t.test("an animated model is baked, and its sheet is downloaded", async () => {
    const model = await readFile(new URL("../../assets/models/robot.glb", import.meta.url));
    await linkAfter(visit, () => choose(visit, BUTTONS.open, "robot.glb", model));
    const files = [];
    page.on("download", (file) => files.push(file));
    await visit.click(...BUTTONS.bake);
    await until("two files came", () => files.length === 2);
    await visit.picture("studio_baked", true);
    const [png, json] = await Promise.all(files.map(async (file) => readFile(await file.path())));
    const { frames, meta } = JSON.parse(json);
    assert.deepEqual([frames.length, meta.image, meta.size.w], [2 * 12 * 8, files[0].suggestedFilename(), PNG.sync.read(png).width]);
  });

  await t.test("a damaged or hostile link gets a message as text, and the default view", async () => {
    const markup = "<img src=x onerror=\"window.hacked=1\">";
    for (const [bad, cause] of [
      [`house:${VIEW.replace("Parallel", `r#"${markup}"#`)}`, /damaged/],
      [`../../secret.glb:${VIEW}`, /its scene/],
      [`torus:${VIEW.slice(0, 60)}`, /damaged/],
      [`house:${"(".repeat(50_000)}`, /damaged/],
    ]) {
      await page.evaluate((bad) => (location.hash = bad), bad);
      assert.match(await page.locator("#notice:visible").innerText(), cause);
      await until("the link was mended", async () => /^house:\(version:1,kind:Parallel,vrp.*\)$/.test(await link(visit)));
      const [x, y, z] = numbers(await link(visit), "prp");
      near(Math.hypot(x, y) / z, 0.5, 1e-3);
      assert.deepEqual(await page.evaluate(() => [window.hacked, document.images.length]), [undefined, 0]);
      await visit.picture("studio_damaged", true);
      await page.getByText("Close").click();
    }
  });

  await t.test("an extreme view and a tiny window do no harm", async () => {
    await page.evaluate((far) => (location.hash = far), `house:${VIEW.replace("8.0,8.0", "1e30,-1e30")}`);
    await visit.frames(8);
    await page.setViewportSize({ width: 200, height: 90 });
    await visit.frames(8);
    assert.ok(await page.locator("#cover").isHidden());
  });
});

test("the studio on a phone", async (t) => {
  const visit = await Visit.playing(t, `${studio}#house:${VIEW}`, PHONE);
  await visit.picture("studio_phone", true);
  const pinched = await linkAfter(visit, () => visit.touch([[150, 140], [120, 140]], [[210, 140], [240, 140]]));
  near(height(pinched), 20, 0.01);
  // The camera's picture is 174 pixels high.
  const dragged = await linkAfter(visit, () => visit.touch([[100, 140], [187, 140]]));
  near(numbers(dragged, "vrp")[0], numbers(pinched, "vrp")[0] - 10, 0.1);
});
