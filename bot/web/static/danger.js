// A danger stays on top of the page, and sounds again and again, until the user says that it is read.

import { $, element } from "./live.js";
import { siren } from "./sound.js";

const REPEAT_MS = 10000;
const READ = `danger-read-${document.body.dataset.user}`;

const box = $("danger");
const list = box.firstElementChild;
let repeating;

function summary(message) {
  const lines = [...message.querySelectorAll(":scope > p")].flatMap((each) => each.textContent.trim().split("\n"));
  // A phone shows only the first lines: an alarm's sender and words, and then what endangers a train.
  const alarm = /LARM \d/.test(lines[0]) ? lines.slice(0, 2) : [];
  const text = [...new Set([...alarm, ...lines.filter((line) => line.includes("FARA:")), ...lines])].join("\n");
  const shown = element("p", `${message.querySelector("time").textContent} ${text}`);
  shown.dataset.message = message.dataset.id;
  return shown;
}

export function pinDangers(messages) {
  const known = Math.max(Number(localStorage.getItem(READ)), Number(list.firstChild?.dataset.message ?? 0));
  const unread = messages.filter((each) => each.matches(".danger") && Number(each.dataset.id) > known);
  if (!unread.length) return;
  box.hidden = false;
  list.prepend(...unread.map(summary).reverse());
  list.scrollTop = 0;
  siren();
  clearInterval(repeating);
  repeating = setInterval(siren, REPEAT_MS);
}

box.querySelector("button").addEventListener("click", () => {
  localStorage.setItem(READ, list.firstChild.dataset.message);
  clearInterval(repeating);
  list.replaceChildren();
  box.hidden = true;
});
