// A button that has just come under the finger was not the one that was meant. It rests a moment, and a tap on it says so.

import { $ } from "./live.js";

const BUTTONS = "[data-choice], [data-step]";
// After a button has appeared or moved.
const SETTLE_MS = 500;
// After a tap, for the button itself and those that the tap brings or moves. The server's own guard is a little shorter.
const DOUBLE_TAP_MS = 1200;
const STILL_PX = 12;
const HINT_MS = 3000;

// By key: where each button lay when it came to rest, and from when it may be tapped.
let known = new Map();
let tappedAt = -Infinity;
let pressed = null;
let waking;
let hiding;

const all = () => [...document.querySelectorAll(BUTTONS)];
const keyOf = (button) => button.dataset.step ?? `${button.closest("[data-id]").dataset.id} ${button.dataset.choice}`;
const isResting = (button) => performance.now() < (known.get(keyOf(button))?.readyAt ?? Infinity);
const hasMoved = (was, is) => ["left", "top", "right", "bottom"].some((edge) => Math.abs(was[edge] - is[edge]) > STILL_PX);

function mark() {
  for (const button of all()) button.ariaDisabled = isResting(button) ? "true" : null;
  const now = performance.now();
  const waits = [...known.values()].map((each) => each.readyAt - now).filter((wait) => wait > 0);
  clearTimeout(waking);
  if (waits.length) waking = setTimeout(mark, Math.min(...waits) + 1);
}

// To be called whenever the page itself may have added or moved a button.
export function watchButtons() {
  const readyAt = Math.max(performance.now() + SETTLE_MS, tappedAt + DOUBLE_TAP_MS);
  const entry = (button) => {
    const [key, box] = [keyOf(button), button.getBoundingClientRect()];
    const was = known.get(key);
    return [key, was && !hasMoved(was.box, box) ? was : { box, readyAt }];
  };
  known = new Map(all().map(entry));
  mark();
}

// Someone who scrolls sees the buttons move.
function followScroll({ target }) {
  for (const button of target.querySelectorAll(BUTTONS)) {
    const was = known.get(keyOf(button));
    if (was) was.box = button.getBoundingClientRect();
  }
}

function hint() {
  $("hint").textContent = "Knapparna ändrades, så trycket räknades inte. Läs, och tryck igen.";
  clearTimeout(hiding);
  hiding = setTimeout(() => $("hint").replaceChildren(), HINT_MS);
}

export function onTap(act) {
  document.addEventListener("scroll", followScroll, true);
  document.addEventListener("pointerdown", ({ target }) => (pressed = target.closest(BUTTONS)));
  // A button that is replaced between the press and the release gets no click.
  document.addEventListener("pointerup", () => pressed?.isConnected === false && hint());
  document.addEventListener("click", ({ target }) => {
    const button = target.closest(BUTTONS);
    if (button && isResting(button)) return hint();
    // Any other control may move the buttons too.
    if (target.closest("button, summary")) tappedAt = performance.now();
    if (!button) return;
    $("hint").replaceChildren();
    for (const each of [button, ...$("log").querySelectorAll(BUTTONS)]) known.delete(keyOf(each));
    act(button);
    watchButtons();
  });
  const resizing = new ResizeObserver(watchButtons);
  for (const each of document.querySelectorAll("main > *, #log, #state, #steps")) resizing.observe(each);
}
