// The starter game, as Trunk builds it on Bevy 0.20.

import { test } from "node:test";

import { Visit, host, setting, until } from "./support.js";

const site = await host(setting("PHIGS_STARTER"));
test("the starter shows its hero, who walks behind walls, and a key shows the inspector", async (t) => {
  const visit = await Visit.to(t, `${site}index.html`);
  await visit.page.waitForSelector("canvas[width='640'][height='400']");
  const showsTheHero = async () => {
    const [red, green] = (await visit.picture("starter")).data.subarray(4 * (200 * 640 + 320));
    return red > 60 && red > 1.5 * green;
  };
  await until("the hero was drawn", showsTheHero);

  // Down the screen he walks into a corner, with a high wall before his left half and a low one before
  // his right.
  const colorAt = ({ data }, x) => [...data.subarray(4 * (204 * 640 + x)).slice(0, 3)];
  const isInTheCorner = async () => {
    const picture = await visit.picture("starter_hidden");
    const [opening, silhouette] = [colorAt(picture, 314), colorAt(picture, 326)];
    return opening[0] > 40 && opening[0] > 1.5 * opening[1] && silhouette[2] > 150 && silhouette[2] > silhouette[0] + 25;
  };
  await visit.changes("starter_walked", 5, async () => {
    await visit.page.keyboard.down("KeyS");
    await until("an opening and a silhouette showed him", isInTheCorner);
    await visit.page.keyboard.up("KeyS");
  });
  await visit.changes("starter_inspector", 20, () => visit.hold("F1", 10));
});
