// An order's signal. A browser allows sound only after the user has touched the page.

import { $ } from "./live.js";

const audio = window.AudioContext && new AudioContext();
let isOwed = false;

function play() {
  isOwed = false;
  [880, 660, 880, 660].forEach((pitch, index) => {
    const tone = audio.createOscillator();
    const volume = audio.createGain();
    const at = audio.currentTime + index * 0.25;
    tone.type = "square";
    tone.frequency.value = pitch;
    volume.gain.value = 0.25;
    tone.connect(volume).connect(audio.destination);
    tone.start(at);
    tone.stop(at + 0.2);
  });
}

export function ring() {
  navigator.vibrate?.([300, 100, 300]);
  if (audio?.state === "running") play();
  else isOwed = true;
}

export function offerSound() {
  if ($("sound")) $("sound").hidden = !audio || audio.state === "running" || $("panel").hidden;
}

if (audio) {
  audio.onstatechange = () => {
    offerSound();
    if (isOwed && audio.state === "running" && $("orders")?.children.length) play();
  };
  for (const touch of ["click", "keydown"]) addEventListener(touch, () => audio.resume());
}
