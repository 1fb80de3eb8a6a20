// Sends what the user says, in order, until the server has it. Each message keeps its id, so a resend acts once.

import { $, element } from "./live.js";

const KEY = `unsent ${document.body.dataset.user}`;
const PASSING = [408, 429];
// The server would refuse it unread, which a browser takes for a lost connection.
const MOST_BYTES = 20e6;
const pause = (ms) => new Promise((done) => setTimeout(done, ms));

const queue = JSON.parse(sessionStorage.getItem(KEY) ?? "[]");
let isSending = false;

function show() {
  try {
    // A file cannot be kept over a reload.
    sessionStorage.setItem(KEY, JSON.stringify(queue.filter((each) => !each.file)));
  } catch {
    // Without storage it is kept for as long as the page is.
  }
  $("waiting")?.replaceChildren(...queue.map(bubble));
}

function bubble(message) {
  const it = element("article", "", { className: "own unsent" });
  it.append(element("p", message.file?.name ?? message.text), element("p", message.state ?? "Skickas …"));
  if (message.state) {
    it.append(element("button", "Sluta försöka", { type: "button", onclick: () => giveUp(message) }));
  }
  return it;
}

function strike(message) {
  if (queue.includes(message)) queue.splice(queue.indexOf(message), 1);
  show();
}

function complain(message, text) {
  strike(message);
  if (!$("fault")) return;
  $("fault").textContent = text;
  $("fault").hidden = false;
  if (!message.choice && !message.step) $("text").value ||= message.text;
}

function giveUp(message) {
  complain(message, "Det skickas inte igen. Om det redan hade kommit fram syns det i chatten när kontakten är tillbaka.");
}

async function post({ id, text, choice, step, file, madeAt, overtakes, has_file }) {
  const age = Math.max(Date.now() - madeAt, 0);
  const stop = new AbortController();
  const timer = setTimeout(() => stop.abort(), file ? 360000 : 8000);
  const [address, body] = file
    ? [`/fil?${new URLSearchParams({ id, text: text.slice(0, 200), age, filename: file.name })}`, file]
    : ["/skicka", JSON.stringify({ id, text, age, choice, step, overtakes, has_file, finger: Boolean(choice || step) })];
  try {
    const response = await fetch(address, { method: "POST", body, signal: stop.signal });
    return { status: response.status, text: await response.text() };
  } catch {
    return { status: 503 };
  } finally {
    clearTimeout(timer);
  }
}

// An alarm waits neither for what is ahead of it nor for its own file. Only the server can tell what is one.
async function overtake(message) {
  while (queue.includes(message) && (queue[0] !== message || message.file)) {
    const { status } = await post({ ...message, file: undefined, overtakes: true, has_file: Boolean(message.file) });
    if (status === 204) strike(message);
    if (status < 500) return;
    await pause(1000);
  }
}

async function work() {
  if (isSending) return;
  isSending = true;
  while (queue.length) {
    const message = queue[0];
    const { status, text } = await post(message);
    if (status === 204) {
      strike(message);
    } else if (status < 500 && !PASSING.includes(status)) {
      complain(message, `Inte skickat. ${text}`);
    } else if (message.file && !(await isReadable(message.file))) {
      complain(message, "Filen har ändrats eller flyttats. Välj den igen.");
    } else {
      // A proxy's own error page is no reason that a user can read.
      const state = `Inte framme än. ${text && !text.includes("<") ? text : "Försöker igen."}`;
      if (queue.some((each) => each.state !== state)) {
        for (const each of queue) each.state = state;
        show();
      }
      await pause(1000);
    }
  }
  isSending = false;
}

const isReadable = (file) => file.slice(0, 1).arrayBuffer().then(() => true, () => false);

export function send(message) {
  const id = Array.from(crypto.getRandomValues(new Uint32Array(4)), (part) => part.toString(36)).join("-");
  $("fault").hidden = true;
  const queued = { ...message, id, madeAt: Date.now(), state: queue[0]?.state };
  if (message.file?.size > MOST_BYTES) {
    if (message.text) post({ ...queued, file: undefined, overtakes: true, has_file: Boolean(message.file) });
    return complain(message, "Filen är större än 20 MB, och skickas inte.");
  }
  queue.push(queued);
  show();
  if (message.text) overtake(queued);
  work();
}

show();
work();
