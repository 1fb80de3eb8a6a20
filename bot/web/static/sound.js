// The signals of an order and of a notice. A browser allows sound only after the user has touched the page.

import { $ } from "./live.js";

const audio = window.AudioContext && new AudioContext();
const ORDER = [880, 660, 880, 660];
let isOwed = false;

function play(pitches, loudness) {
  pitches.forEach((pitch, index) => {
    const tone = audio.createOscillator();
    const volume = audio.createGain();
    const at = audio.currentTime + index * 0.25;
    tone.type = "square";
    tone.frequency.value = pitch;
    volume.gain.value = loudness;
    tone.connect(volume).connect(audio.destination);
    tone.start(at);
    tone.stop(at + 0.2);
  });
}

export function ring() {
  navigator.vibrate?.([300, 100, 300]);
  isOwed = audio?.state !== "running";
  if (!isOwed) play(ORDER, 0.25);
}

export function chime() {
  if (audio?.state === "running") play([520], 0.06);
}

export function offerSound() {
  if ($("sound")) $("sound").hidden = !audio || audio.state === "running" || $("panel").hidden;
}

if (audio) {
  audio.onstatechange = () => {
    offerSound();
    if (isOwed && audio.state === "running" && $("orders")?.children.length) ring();
  };
  for (const touch of ["click", "keydown"]) addEventListener(touch, () => audio.resume());
}
