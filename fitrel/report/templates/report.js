// Conveniences only: the report is complete without them. Users' text is only ever set as text.
"use strict";

const all = (selector, within = document) => [...within.querySelectorAll(selector)];
const percent = (fraction) => `${100 * fraction}%`;

function element(tag, className, text = "") {
  return Object.assign(document.createElement(tag), { className, textContent: text });
}

function addReadout(picture) {
  const stops = JSON.parse(picture.dataset.stops);
  if (!stops.length) return;
  const down = picture.classList.contains("ranking");
  const tip = picture.appendChild(element("div", "tip"));
  const cursors = all(".plot", picture).map((plot) => plot.appendChild(element("div", "cursor")));
  const plotBox = () => cursors.find((c) => c.parentNode.offsetWidth).parentNode.getBoundingClientRect();
  let current = -1;
  tip.setAttribute("role", "status");
  picture.tabIndex = 0;

  function show(index) {
    current = Math.max(0, Math.min(index, stops.length - 1));
    const [at, heading, rows] = stops[current];
    tip.replaceChildren(element("strong", "", heading));
    for (const [name, value, colour] of rows) {
      const dot = element("i", "");
      dot.style.background = colour;
      tip.append(dot, element("span", "", name), element("b", "", value));
    }
    picture.classList.add("reading");
    for (const cursor of cursors) cursor.style[down ? "top" : "left"] = percent(at);
    const frame = picture.getBoundingClientRect();
    const plot = plotBox();
    const x = plot.left - frame.left + (down ? 1 : at) * plot.width;
    const left = down || at > 0.5 ? x - tip.offsetWidth - 12 : x + 12;
    tip.style.left = `${Math.max(0, Math.min(left, frame.width - tip.offsetWidth))}px`;
    tip.style.top = `${plot.top - frame.top + (down ? at * plot.height + 14 : 4)}px`;
  }

  function hide() {
    picture.classList.remove("reading");
    tip.replaceChildren();
  }

  function follow(event) {
    const plot = plotBox();
    const at = down ? (event.clientY - plot.top) / plot.height : (event.clientX - plot.left) / plot.width;
    const distances = stops.map(([place]) => Math.abs(place - at));
    show(distances.indexOf(Math.min(...distances)));
  }

  picture.addEventListener("pointermove", follow);
  picture.addEventListener("pointerdown", follow);
  picture.addEventListener("pointerleave", (event) => event.pointerType === "touch" || hide());
  picture.addEventListener("blur", hide);
  picture.addEventListener("keydown", (event) => {
    const [back, on] = down ? ["ArrowUp", "ArrowDown"] : ["ArrowLeft", "ArrowRight"];
    const moves = { [back]: current - 1, [on]: current + 1, Home: 0, End: stops.length };
    if (event.key === "Escape") hide();
    if (!(event.key in moves)) return;
    event.preventDefault();
    show(moves[event.key]);
  });
}

function addSlider(panel) {
  const steps = JSON.parse(panel.dataset.steps);
  const input = panel.querySelector("input");
  const reset = panel.querySelector("button");
  const marks = all("#main-picture .plot").map((plot) => plot.appendChild(element("div", "mark")));

  function show() {
    const step = steps[input.value];
    const moved = input.value !== input.defaultValue;
    document.getElementById("screen").className = `${step.mood}${moved ? " moved" : ""}`;
    document.getElementById("verdict").textContent = step.verdict;
    all("#tiles > div").forEach((tile, index) => {
      [...tile.children].forEach((part, line) => (part.textContent = step.tiles[index][line]));
    });
    panel.querySelector("output").textContent = step.label;
    input.setAttribute("aria-valuetext", `${step.label}: ${step.verdict}`);
    for (const mark of marks) {
      mark.hidden = !moved || step.at === null;
      mark.style.left = percent(step.at);
    }
  }

  input.addEventListener("input", show);
  reset.addEventListener("click", () => {
    input.value = input.defaultValue;
    input.focus();
    show();
  });
  panel.hidden = false;
  show();
}

all(".picture").forEach(addReadout);
all("#slider").forEach(addSlider);
document.documentElement.classList.add("live");

addEventListener("beforeprint", () => {
  const folded = all("details:not([open])");
  for (const part of folded) part.open = true;
  addEventListener("afterprint", () => folded.forEach((part) => (part.open = false)), { once: true });
});

// A page that frames the report can give it its full height, and so keep one scroll bar.
if (parent !== window) {
  const main = document.querySelector("main");
  new ResizeObserver(() => parent.postMessage({ reportHeight: main.offsetHeight }, "*")).observe(main);
}
