import { $, live } from "./live.js";

const bok = new URLSearchParams(location.search).get("bok") ?? "";
let isPlaced = false;

function onFrame() {
  if (bok) for (const link of document.querySelectorAll('a[href^="/tavla"]')) link.search = location.search;
  // On a narrow screen the graph scrolls, and opens at the present.
  const now = document.querySelector("path.now");
  if (now && !isPlaced) {
    $("graph").scrollLeft += now.getBoundingClientRect().left - innerWidth / 2;
    isPlaced = true;
  }
}

live({ query: () => ({ tavla: document.body.dataset.station, bok }), onFrame });
