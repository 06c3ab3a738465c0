// What the keys do. The buttons stand for keys.

let messageTimer;

function say(text) {
  const message = document.getElementById("message");
  message.textContent = text;
  clearTimeout(messageTimer);
  messageTimer = setTimeout(() => (message.textContent = ""), 2500);
}

/** A function for each key, which is told whether Shift is down. */
function keysFor(recording, view) {
  const [help, input] = ["help", "go-slot"].map((id) => document.getElementById(id));
  const jump = (what, seek, direction) => () => {
    const slot = seek(direction);
    if (slot === undefined) say(`There is no ${direction > 0 ? "later" : "earlier"} ${what}.`);
    else view.moveTo(slot);
  };
  const bothWays = (key, what, seek) => ({ [key]: jump(what, seek, 1), [key.toUpperCase()]: jump(what, seek, -1) });
  const among = (items) => (direction) => recording.seek(items, view.cursor, direction);
  const seekAlarm = (direction) => {
    const slot = among(recording.alarms)(direction);
    if (slot !== undefined) view.choose(recording.byNumber.get(between(recording.alarms, slot, slot + 1)[0].node));
    return slot;
  };
  const step = (direction) => (far) => view.moveTo(view.cursor + direction * (far ? Math.ceil(view.span / 10) : 1));
  const fitPhase = () => {
    const phase = view.node && view.cursor < view.node.end && inForce(view.node.phase, view.cursor);
    if (!phase) return say("The chosen node is not present in this slot.");
    const margin = Math.ceil((phase.end - phase.slot) / 20);
    return view.show(phase.slot - margin, phase.end - phase.slot + 2 * margin);
  };
  const keys = {
    ...bothWays("p", "phase change", among(recording.phaseChanges)),
    ...bothWays("c", "collision", (direction) => recording.seekCollision(view.cursor, direction)),
    ...bothWays("e", "event", among(recording.events)),
    ...bothWays("a", "alarm", seekAlarm),
    ...bothWays("n", "note of this node", (direction) => among(view.node?.note ?? [])(direction)),
    ArrowLeft: step(-1),
    ArrowRight: step(1),
    ArrowUp: () => view.chooseNext(-1),
    ArrowDown: () => view.chooseNext(1),
    Home: () => view.moveTo(recording.from),
    End: () => view.moveTo(recording.to - 1),
    "+": () => view.zoomAtCursor(2),
    "-": () => view.zoomAtCursor(0.5),
    0: () => view.showAll(),
    1: () => view.centre(view.cursor, SLOTS_IN_CLOSE_UP),
    f: fitPhase,
    g: () => input.select(),
    "?": () => help.showModal(),
  };
  return { ...keys, "]": keys.p, "[": keys.P, "=": keys["+"] };
}

function listenToGoBox(recording, view) {
  const input = document.getElementById("go-slot");
  input.addEventListener("keydown", (event) => event.key === "Escape" && input.blur());
  document.getElementById("go").addEventListener("submit", (event) => {
    event.preventDefault();
    const slot = Number(input.value.replace(/[,_\s]/g, "") || NaN);
    if (!(Number.isInteger(slot) && recording.from <= slot && slot < recording.to)) {
      return say(`Give a slot from ${WHOLE.format(recording.from)} to ${WHOLE.format(recording.to - 1)}.`);
    }
    input.value = "";
    input.blur();
    return view.moveTo(slot);
  });
}
