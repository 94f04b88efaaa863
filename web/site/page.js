// Loads the program, and runs the example that the page names.

/**
 * Buttons that press a key, for a screen with no keyboard: each label, and the key's code.
 * @type {Record<string, Record<string, string>>}
 */
const BUTTONS = {
  house: { Back: "ArrowLeft", Next: "ArrowRight", Wires: "KeyW", Cut: "KeyC" },
  lanterns: { "Next view": "Tab", Pixels: "KeyP", Restart: "KeyR" },
  strategy: { "Next view": "Tab", "Show selected": "KeyF" },
};

/**
 * @param {string} id
 * @returns {HTMLElement}
 */
function element(id) {
  const found = document.getElementById(id);
  if (!found) throw new Error(`the page has no #${id}`);
  return found;
}

const { example = "", build = "", bytes = "1" } = document.body.dataset;
const canvas = element("picture");

/**
 * Covers the picture with a message.
 * @param {string} text
 * @param {number} [share] How much has loaded, for the bar.
 */
function cover(text, share) {
  element("cover").hidden = false;
  element("state").textContent = text;
  element("progress").hidden = share === undefined;
  element("progress").setAttribute("value", String(share ?? 0));
}

/**
 * The program calls this. The text may come from a link, so it is never taken as HTML.
 * @param {string} text
 */
function showNotice(text) {
  element("notice-text").textContent = text;
  element("notice").hidden = false;
}

/**
 * @param {string} label
 * @param {() => void} act
 * @param {HTMLElement} button
 */
function connect(label, act, button) {
  button.textContent = label;
  // The example reads keys only while the canvas has the focus.
  button.addEventListener("mousedown", (event) => event.preventDefault());
  button.addEventListener("click", () => {
    canvas.focus();
    act();
  });
}

function addButtons() {
  for (const [label, code] of Object.entries(BUTTONS[example] ?? {})) {
    const press = () => {
      for (const type of ["keydown", "keyup"]) {
        canvas.dispatchEvent(new KeyboardEvent(type, { code, key: code }));
      }
    };
    connect(label, press, element("bar").appendChild(document.createElement("button")));
  }
}

/** @returns {boolean} */
function hasWebGl2() {
  const context = document.createElement("canvas").getContext("webgl2");
  context?.getExtension("WEBGL_lose_context")?.loseContext();
  return context !== null;
}

/**
 * The program is stored compressed, under a name that no host treats specially. So it loads as
 * quickly from a host that does not compress, or does not know WebAssembly.
 * @returns {Promise<Response>}
 */
async function download() {
  const response = await fetch(`program.bin?${build}`);
  if (!response.ok || !response.body) throw new Error(`the server answered ${response.status}`);
  let loaded = 0;
  /** @type {TransformStream<BufferSource, BufferSource>} */
  const meter = new TransformStream({
    transform(chunk, controller) {
      loaded += chunk.byteLength;
      cover(loaded < Number(bytes) ? "Loading…" : "Starting…", loaded / Number(bytes));
      controller.enqueue(chunk);
    },
  });
  const program = response.body.pipeThrough(meter).pipeThrough(new DecompressionStream("gzip"));
  const headers = { "Content-Type": "application/wasm" };
  return new Response(await new Response(program).blob(), { headers });
}

async function start() {
  if (!hasWebGl2()) {
    cover("This example needs WebGL2, which this browser lacks or has turned off.");
    return;
  }
  cover("Loading…", 0);
  Object.assign(globalThis, { showNotice });
  connect("Close", () => (element("notice").hidden = true), element("notice-close"));
  canvas.addEventListener("contextmenu", (event) => event.preventDefault());
  canvas.addEventListener("webglcontextlost", () => {
    cover("The browser took the graphics away. Reload the page to go on.");
  });
  window.addEventListener("error", (event) => {
    if (event.error instanceof WebAssembly.RuntimeError) {
      cover("The example has stopped. The browser's console says why. Reload the page to go on.");
    }
  });

  /** @type {[{ default: (from: { module_or_path: Response }) => Promise<unknown> }, Response]} */
  const [bindings, program] = await Promise.all([import(`./program.js?${build}`), download()]);
  await bindings.default({ module_or_path: program });
  addButtons();
  element("cover").hidden = true;
  canvas.focus();
}

start().catch((/** @type {unknown} */ error) => {
  cover(`The example did not load: ${error instanceof Error ? error.message : String(error)}`);
});
