// PixiJS and Phaser play what `phigs bake` writes, with the code in the manual.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { copyFileSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { fileURLToPath } from "node:url";

import { PNG } from "pngjs";

import { Visit, host, setting } from "./support.js";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const [SIDE, X, Y] = [96, 45, 80];
const [RATE, DIRECTIONS] = [5, 4];
/** Each of the robot's animations lasts a second. */
const ANIMATIONS = [
  { name: "walk", steps: RATE, loops: true },
  { name: "wave", steps: RATE + 1, loops: false },
];
const manual = readFileSync(join(ROOT, "docs/other-engines.md"), "utf8");
const [pixiManual, phaserManual] = [...manual.matchAll(/```js\r?\n(.*?)```/gs)].map((found) => found[1]);

// Each script sets `window.engine`. Its `start` plays an animation with the pivot at (X, Y), and its `tick`
// draws the frame that is 1/60 of a second later.
const pixi = `${pixiManual}
  PIXI.Ticker.shared.autoStart = false;
  const app = new PIXI.Application();
  await app.init({ width: ${SIDE}, height: ${SIDE}, backgroundAlpha: 0, autoStart: false });
  let now = 0;
  PIXI.Ticker.shared.lastTime = now;
  window.engine = {
    canvas: app.canvas,
    start(name, direction) {
      app.stage.removeChildren().forEach((old) => old.destroy());
      app.stage.addChild(play(name, direction)).position.set(${X}, ${Y});
    },
    tick() {
      PIXI.Ticker.shared.update((now += 1000 / 60));
      app.render();
    },
  };`;

const phaser = (scene, key) => `${scene}
  const game = new Phaser.Game({ width: ${SIDE}, height: ${SIDE}, transparent: true, banner: false, scene: Game });
  while (!game.scene.scenes[0]?.hero) await new Promise(requestAnimationFrame);
  game.loop.sleep();
  let now = 0;
  window.engine = {
    canvas: game.canvas,
    start: (name, direction) => game.scene.scenes[0].hero.setPosition(${X}, ${Y}).play(${key}),
    tick: () => game.step((now += 1000 / 60), 1000 / 60),
  };`;

const fromAseprite = `class Game extends Phaser.Scene {
  preload() {
    this.load.aseprite("hero", "sprites/hero.png", "sprites/hero.json");
  }

  create() {
    this.anims.createFromAseprite("hero");
    this.hero = this.add.sprite();
  }
}`;

const LIBRARIES = { PixiJS: "pixi.js/dist/pixi.js", Phaser: "phaser/dist/phaser.js" };
const SCRIPTS = { PixiJS: pixi, Phaser: phaser(phaserManual, "`hero/${name}_${direction}`") };

function bake(folder, out, flags) {
  const shared = `hero.glb --fit 64 --edges hard --rate ${RATE} --directions ${DIRECTIONS} --once wave --out ${out}`;
  execFileSync(setting("PHIGS_PROGRAM"), ["bake", ...shared.split(" "), ...flags], { cwd: folder });
  return JSON.parse(readFileSync(join(folder, out, "hero.json"), "utf8"));
}

/** Each frame of a sheet of one page by its name, on a canvas with its pivot at (X, Y). */
function expectedFrames(folder) {
  const { frames, meta } = bake(folder, "reference", ["--frame-names", "words"]);
  const page = PNG.sync.read(readFileSync(join(folder, "reference/hero.png")));
  const pivot = meta.slices[0].keys[0].pivot;
  const draw = ({ filename, frame, spriteSourceSize: trim }) => {
    const canvas = new PNG({ width: SIDE, height: SIDE });
    PNG.bitblt(page, canvas, frame.x, frame.y, frame.w, frame.h, X - pivot.x + trim.x, Y - pivot.y + trim.y);
    return [filename, canvas.data];
  };
  return new Map(frames.map(draw));
}

/** The picture in the middle of each of `count` frames. This runs in the page. */
function record({ name, direction, count, ticks }) {
  const { canvas, start, tick } = window.engine;
  const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d", { willReadFrequently: true });
  start(name, direction);
  return Array.from({ length: count }, (_, step) => {
    for (let i = 0; i < (step === 0 ? ticks / 2 : ticks); i++) tick();
    copy.reset();
    copy.drawImage(canvas, 0, 0);
    return btoa(String.fromCharCode(...copy.getImageData(0, 0, canvas.width, canvas.height).data));
  });
}

async function plays(t, engine, script, flags, pages) {
  const folder = mkdtempSync(join(tmpdir(), "phigs-"));
  t.after(() => rmSync(folder, { recursive: true }));
  copyFileSync(join(ROOT, "assets/models/robot.glb"), join(folder, "hero.glb"));
  copyFileSync(join(ROOT, "web/node_modules", LIBRARIES[engine]), join(folder, "engine.js"));
  const head = '<!doctype html><meta charset="utf-8"><link rel="icon" href="data:,"><script src="engine.js"></script>';
  writeFileSync(join(folder, "index.html"), `${head}<script type="module">${script}</script>`);
  const expected = expectedFrames(folder);
  const count = bake(folder, "sprites", flags).meta.phigs.pages.length;
  assert.ok(pages === 1 ? count === 1 : count >= pages, `it has ${count} pages`);

  const warnings = [];
  const isWarning = (message) => message.type() === "warning" && !message.text().includes("GL Driver");
  const prepare = (page) => page.on("console", (message) => isWarning(message) && warnings.push(message.text()));
  const { page } = await Visit.to(t, `${await host(folder)}index.html`, { prepare });
  await page.waitForFunction(() => window.engine);
  for (const { name, steps, loops } of ANIMATIONS) {
    for (let direction = 0; direction < DIRECTIONS; direction++) {
      const pictures = await page.evaluate(record, { name, direction, count: steps + 2, ticks: 60 / RATE });
      pictures.forEach((picture, step) => {
        const frame = `${name}_${direction}_${loops ? step % steps : Math.min(step, steps - 1)}`;
        const [found, wanted] = [Buffer.from(picture, "base64"), expected.get(frame)];
        const isWrong = (byte, at) => (at % 4 === 3 || wanted[at | 3] > 0) && Math.abs(byte - found[at]) > 1;
        assert.ok(wanted.filter((byte, at) => at % 4 === 3 && byte > 0).length > 300, `${frame} is empty`);
        assert.equal(wanted.filter(isWrong).length, 0, `step ${step} is not ${frame}`);
      });
    }
  }
  assert.deepEqual(warnings, []);
}

for (const [engine, script] of Object.entries(SCRIPTS)) {
  test(`${engine} plays a sheet of one page`, (t) => plays(t, engine, script, [], 1));
  test(`${engine} plays animations that span pages`, (t) => plays(t, engine, script, ["--page-size", "128"], 4));
  test(`${engine} plays frames named with words`, (t) => plays(t, engine, script, ["--frame-names", "words"], 1));
}

test("Phaser plays the sheet's tags", (t) => {
  const script = phaser(fromAseprite, '{ key: `${name}_${direction}`, repeat: name === "walk" ? -1 : 0 }');
  return plays(t, "Phaser", script, [], 1);
});
