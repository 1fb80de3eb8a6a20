import { $, live } from "./live.js";

let isPlaced = false;

// On a narrow screen the graph scrolls, and opens at the present.
function onFrame() {
  const now = document.querySelector("path.now");
  if (now && !isPlaced) {
    $("graph").scrollLeft += now.getBoundingClientRect().left - innerWidth / 2;
    isPlaced = true;
  }
}

live({ query: () => ({ tavla: document.body.dataset.station }), onFrame });
