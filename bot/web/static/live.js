// Keeps a page current over a socket, and says so when it is not.

// The server beats every two seconds.
const FRESH_MS = 6000;
const OPEN_MS = 4000;
const RETRY_MS = 1000;

export const $ = (id) => document.getElementById(id);

export function element(tag, text, more = {}) {
  return Object.assign(document.createElement(tag), { textContent: text }, more);
}

export function live({ query, onFrame = () => {}, onStale = () => {} }) {
  let socket = null;
  let triedAt = 0;
  // When what the page shows was last known to be true, by this device's clock.
  let trueAt = 0;
  // This device's clock less the server's, by the quickest frame on this socket.
  let lead = Infinity;
  let isEnded = false;
  const shown = {};
  const loadedAt = Date.now();

  function drop() {
    if (socket) {
      socket.onmessage = socket.onclose = null;
      socket.close();
    }
    socket = null;
  }

  function mark(isStale) {
    const quiet = !isStale || (!trueAt && Date.now() - loadedAt < 2000);
    const text = quiet ? "" : "Ingen kontakt med boten: läget är okänt. Försöker igen.";
    if ($("contact").textContent !== text) $("contact").textContent = text;
    $("contact").hidden = quiet;
    if (document.body.classList.contains("stale") !== isStale) {
      document.body.classList.toggle("stale", isStale);
      onStale(isStale);
    }
  }

  function lose() {
    drop();
    mark(true);
  }

  function end(text) {
    isEnded = true;
    drop();
    sessionStorage.clear();
    const card = element("main", "", { className: "card" });
    const why = element("p", text);
    why.setAttribute("role", "alert");
    card.append(element("h1", "Sidan är stängd"), why, element("a", "Till chatten", { href: "/", className: "button" }));
    document.title = "Tklbot";
    document.body.className = "";
    document.body.replaceChildren(card);
  }

  function receive(event) {
    const frame = JSON.parse(event.data);
    if (frame.ended) return end(frame.ended);
    if (lead === Infinity && Date.now() - triedAt > OPEN_MS) return lose();
    if (frame.at) {
      // A frame that was held up on the way is as old as it is, however lately it came.
      lead = Math.min(lead, Date.now() - frame.at);
      trueAt = frame.at + lead;
    }
    const changed = Object.keys(frame.parts ?? {}).filter((id) => shown[id] !== frame.parts[id]);
    for (const id of changed) $(id).innerHTML = shown[id] = frame.parts[id];
    onFrame(frame, changed);
    if (frame.at && Date.now() - trueAt <= FRESH_MS) mark(false);
    check();
  }

  function check() {
    if (isEnded) return;
    const now = Date.now();
    const isOpening = lead === Infinity;
    if (socket && (isOpening ? now - triedAt > OPEN_MS : now - trueAt > FRESH_MS || now < trueAt - 1000)) drop();
    if (!socket || isOpening) mark(true);
    if (!socket && Math.abs(now - triedAt) >= RETRY_MS) {
      triedAt = now;
      lead = Infinity;
      socket = new WebSocket(`${location.origin.replace("http", "ws")}/live?${new URLSearchParams(query())}`);
      socket.onmessage = receive;
      socket.onclose = lose;
    }
  }

  // A page that comes back may have slept, so it trusts nothing until it has heard anew.
  function wake() {
    if (!isEnded && lead !== Infinity && Date.now() - trueAt > 3000) lose();
    check();
    if (!document.hidden) navigator.wakeLock?.request("screen").catch(() => {});
  }

  setInterval(check, 250);
  document.addEventListener("visibilitychange", wake);
  addEventListener("pageshow", wake);
  addEventListener("online", wake);
  addEventListener("offline", () => isEnded || lose());
  check();
  return { tell: (text) => socket?.readyState === WebSocket.OPEN && socket.send(text) };
}
