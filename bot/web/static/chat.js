import { pinDangers } from "./danger.js";
import { $, live } from "./live.js";
import { send } from "./sending.js";
import { chime, offerSound, ring } from "./sound.js";
import { onTap, watchButtons } from "./taps.js";

// Of an order, or of the box if the order is taller.
const SEEN_SHARE = 0.75;

const [log, scroll, text, file] = ["log", "scroll", "text", "file"].map($);
const boxes = [$("orders"), $("state"), $("steps")];
const rung = new Set();
let last = 0;
let pinned = 0;
let follows = true;

const html = (messages) => messages.map(([, each]) => each).join("");

// To the end, but never past the beginning of the last message.
function follow() {
  const newest = $("waiting")?.lastElementChild ?? log.lastElementChild;
  if (follows && newest) scroll.scrollTop = Math.min(scroll.scrollHeight, newest.offsetTop - 8);
  watchButtons();
}

function enableSteps() {
  const isStale = document.body.classList.contains("stale");
  for (const button of document.querySelectorAll("[data-step]")) button.disabled = isStale;
}

// A phone shows no scroll bar, so what goes on below its edge says so.
function markMore() {
  for (const it of boxes) it.classList.toggle("more", it.scrollHeight - it.scrollTop - it.clientHeight > 12);
}

// An order is delivered when it has been on the screen: not in a hidden tab, nor below the edge of its box.
function tellSeen() {
  if (document.hidden || !$("orders")) return;
  const box = $("orders").getBoundingClientRect();
  for (const order of $("orders").querySelectorAll("[data-unconfirmed]")) {
    const { top, bottom, height } = order.getBoundingClientRect();
    const shown = Math.min(bottom, box.bottom, innerHeight) - Math.max(top, box.top, 0);
    if (shown > 0 && shown >= SEEN_SHARE * Math.min(height, box.height)) connection.tell(order.dataset.order);
  }
}

// Returns those that are news.
function showMessages({ messages = [], afresh, older }) {
  if (afresh) {
    log.replaceChildren();
    $("older").hidden = !older;
    last = 0;
  }
  const added = messages.filter(([id]) => id > last);
  if (!added.length) return [];
  log.insertAdjacentHTML("beforeend", html(added));
  last = added.at(-1)[0];
  follow();
  return afresh ? [] : [...log.children].slice(-added.length);
}

// What the user cannot be known to have seen, on a page that has just opened.
function sinceOwn() {
  const all = [...log.children];
  return all.slice(all.findLastIndex((each) => each.matches(".own")) + 1);
}

function onFrame(frame, changed) {
  const news = showMessages(frame);
  const has = (kind) => news.some((each) => each.matches(kind));
  const orders = [...$("orders").children];
  const unheard = orders.filter((each) => !rung.has(each.dataset.order));
  for (const each of unheard) rung.add(each.dataset.order);
  pinDangers(frame.afresh ? sinceOwn() : news);
  if (unheard.length || (has(".order") && orders.length)) ring();
  else if (has(".notice:not(.danger)")) chime();
  document.title = orders.length ? "Order att kvittera – Tklbot" : "Tklbot";
  $("panel").hidden = !$("post").children.length;
  if (changed.includes("steps")) $("steps").scrollTop = 0;
  if (changed.includes("orders") && (unheard.length || orders.length !== pinned)) $("orders").scrollTop = 0;
  pinned = orders.length;
  enableSteps();
  offerSound();
  markMore();
  watchButtons();
  tellSeen();
}

const connection = live({ query: () => ({ efter: last }), onFrame, onStale: enableSteps });

function say(message) {
  follows = true;
  send(message);
  follow();
}

function fitText() {
  text.rows = Math.min(text.value.split("\n").length, 5);
}

function showFile() {
  $("attached").hidden = !file.files.length;
  $("attached").firstChild.textContent = file.files[0]?.name ?? "";
}

function detach() {
  file.value = "";
  showFile();
}

$("write").addEventListener("submit", (event) => {
  event.preventDefault();
  if (!text.value.trim() && !file.files.length) return;
  const message = { text: text.value.trim(), file: file.files[0] };
  text.value = "";
  detach();
  say(message);
  fitText();
});

text.addEventListener("keydown", (event) => {
  if (event.key === "Enter" && !event.shiftKey && !event.isComposing) {
    event.preventDefault();
    $("write").querySelector(".primary").click();
  }
});
text.addEventListener("input", fitText);
file.addEventListener("change", showFile);
$("attached").querySelector("button").addEventListener("click", detach);

onTap((button) => {
  const { choice, step } = button.dataset;
  const message = button.closest("[data-id]")?.dataset.id;
  say({ text: button.textContent, step, choice: message && [Number(message), Number(choice)] });
});

$("older").addEventListener("click", async () => {
  const first = log.firstElementChild;
  const found = await fetch(`/historik/${first.dataset.id}`).then((answer) => answer.json()).catch(() => null);
  if (!found || first !== log.firstElementChild) return;
  follows = false;
  log.insertAdjacentHTML("afterbegin", html(found.messages));
  $("older").hidden = !found.older;
  scroll.scrollTop = first.offsetTop - scroll.clientHeight / 2;
  watchButtons();
});

// Someone who has scrolled up to read is left there.
scroll.addEventListener("scroll", () => {
  follows = (log.lastElementChild?.offsetTop ?? 0) < scroll.scrollTop + scroll.clientHeight + 40;
});
document.addEventListener("visibilitychange", tellSeen);
$("orders").addEventListener("scrollend", tellSeen);
log.addEventListener("load", follow, true);
new ResizeObserver(follow).observe(scroll);
for (const box of boxes) {
  box.addEventListener("scroll", markMore);
  box.addEventListener("click", ({ target }) => target === box && box.scrollBy(0, box.clientHeight - 40));
  new ResizeObserver(markMore).observe(box);
}
