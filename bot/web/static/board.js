import { live } from "./live.js";

live({ query: () => ({ tavla: document.body.dataset.station }) });
