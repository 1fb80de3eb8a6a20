// The signals of a danger, an order and a notice. A browser allows sound only after the user has touched the page.

import { $ } from "./live.js";

const audio = window.AudioContext && new AudioContext();
const ORDER = [880, 660, 880, 660];
const DANGER = [1320, 990, 1320, 990, 1320, 990, 1320, 990];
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

export function siren() {
  navigator.vibrate?.([600, 100, 600, 100, 600]);
  if (audio?.state === "running") play(DANGER, 0.5);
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
    if (audio.state !== "running") return;
    if ($("danger")?.hidden === false) siren();
    else if (isOwed && $("orders")?.children.length) ring();
  };
  for (const touch of ["click", "keydown"]) addEventListener(touch, () => audio.resume());
}
