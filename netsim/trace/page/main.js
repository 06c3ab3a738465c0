// Starts the page. The files share one scope, in the order that timeline.py gives.

// Keys that are pressed while the recording is being unpacked are kept for then.
const earlyPresses = [];
let press = (...keyAndShift) => earlyPresses.push(keyAndShift) === 0;

document.addEventListener("keydown", (event) => {
  const elsewhere = event.target.closest?.("input, dialog[open]");
  const altGraph = event.getModifierState("AltGraph");
  if (elsewhere || event.metaKey || ((event.ctrlKey || event.altKey) && !altGraph)) return;
  if (press(event.key, event.shiftKey)) event.preventDefault();
});
for (const button of document.querySelectorAll("[data-key]")) {
  button.addEventListener("click", (event) => press(button.dataset.key, event.shiftKey));
}

const recording = await Recording.unpack(JSON.parse(document.getElementById("packed").textContent));
theme.read();

let [frame, addressTimer, ownAddress, panel] = [];
const view = new View(recording, () => {
  panel?.show();
  frame ??= requestAnimationFrame(() => {
    frame = undefined;
    chart.draw(pointer.selection);
  });
  // Browsers limit how often the address may change.
  clearTimeout(addressTimer);
  if (panel) addressTimer = setTimeout(() => (ownAddress = view.writeAddress()), 150);
});
const chart = new Chart(recording, view);
const pointer = new Pointer(chart);
const keys = keysFor(recording, view);
listenToGoBox(recording, view);
panel = new Panel(recording, view);
panel.showLegend();
panel.show();

press = (key, shift) => {
  if (Object.hasOwn(keys, key)) keys[key](shift);
  return Object.hasOwn(keys, key);
};
for (const keyAndShift of earlyPresses) press(...keyAndShift);

new ResizeObserver(() => chart.draw()).observe(chart.stage);
addEventListener("hashchange", () => location.hash !== ownAddress && view.readAddress());
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => {
  theme.read();
  panel.showLegend();
  view.changed();
});
