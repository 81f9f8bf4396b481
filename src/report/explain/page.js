// Shows one round at a time, and a mark's title as soon as it is pointed at or has the focus.
"use strict";

/** @type {(id: string) => any} */
const element = (id) => document.getElementById(id);
/** @type {HTMLElement[]} */
const rounds = Array.from(document.querySelectorAll(".round"));
const [previous, chooser, next, tip] = ["previous", "round", "next", "tip"].map(element);

/** @param {number} position */
function showRound(position) {
  rounds.forEach((round, own) => (round.hidden = own !== position));
  chooser.selectedIndex = position;
  previous.disabled = position === 0;
  next.disabled = position === rounds.length - 1;
  if (element("rounds").getBoundingClientRect().top < 0) element("rounds").scrollIntoView();
}

/** @param {HTMLElement} mark @param {string} text */
function showTip(mark, text) {
  Object.assign(tip, { textContent: text, hidden: false });
  tip.style.left = "0";
  const box = mark.getBoundingClientRect();
  const room = document.documentElement.clientWidth - tip.offsetWidth - 8;
  const fitsBelow = box.bottom + tip.offsetHeight + 6 < innerHeight;
  tip.style.left = `${Math.max(8, Math.min(box.left, room))}px`;
  tip.style.top = `${fitsBelow ? box.bottom + 6 : box.top - tip.offsetHeight - 6}px`;
}

if (rounds.length > 1) {
  rounds.forEach((round) => chooser.add(new Option(round.querySelector("h3").textContent)));
  chooser.parentElement.hidden = false;
  chooser.onchange = () => showRound(chooser.selectedIndex);
  previous.onclick = () => showRound(chooser.selectedIndex - 1);
  next.onclick = () => showRound(chooser.selectedIndex + 1);
  showRound(0);
}

for (const mark of document.querySelectorAll(".source [title]")) {
  const text = mark.title;
  mark.removeAttribute("title");
  mark.setAttribute("aria-description", text);
  mark.onmouseenter = mark.onfocus = () => showTip(mark, text);
  mark.onmouseleave = mark.onblur = () => (tip.hidden = true);
}
addEventListener("scroll", () => (tip.hidden = true), true);
