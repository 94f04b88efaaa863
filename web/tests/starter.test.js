// The starter game, as Trunk builds it on Bevy 0.20.

import assert from "node:assert/strict";
import { test } from "node:test";

import { Visit, host, setting, until } from "./support.js";

const site = await host(setting("PHIGS_STARTER"));

test("the starter shows its hero, who walks, and a key shows the inspector", async (t) => {
  const visit = await Visit.to(t, `${site}index.html`);
  await visit.page.waitForSelector("canvas[width='640'][height='400']");
  const showsTheHero = async () => {
    const [red, green] = (await visit.picture("starter")).data.subarray(4 * (200 * 640 + 320));
    return red > 60 && red > 1.5 * green;
  };
  await until("the hero was drawn", showsTheHero);
  await visit.changes("starter_walked", 5, () => visit.hold("KeyD", 6));
  await visit.frames(10);
  assert.ok(await showsTheHero());
  await visit.changes("starter_inspector", 20, () => visit.hold("F1", 10));
});
