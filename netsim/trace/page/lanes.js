// A lane for each node: its notes, its phases and what its radio does.

const LOWEST_FULL_LANE = 33;
const LANE_OPACITY = 0.32;
const MOST_SMALL_NOTES = 30;

function drawLanes(scene, rows, tallies) {
  const { brush, axis, view } = scene;
  const height = rows.rowHeight;
  const full = height >= LOWEST_FULL_LANE;
  const [notesHeight, phaseHeight] = full ? [0.29 * height, 0.33 * height] : [0, 0.6 * height];
  for (const row of rows.visible) {
    const [node, top] = [view.nodes[row], rows.topOf(row)];
    const radioTop = top + notesHeight + phaseHeight + 1;
    if (node === view.node) brush.rounded(6, top + 1, axis.left - 12, height - 1, 5, theme.chosen);
    drawNodeLabel(scene, node, top + height / 2);
    brush.within(axis.left, top, axis.width, height, () => {
      drawPhases(scene, node, top + notesHeight, phaseHeight);
      drawRadio(scene, node, tallies?.get(node), radioTop, top + height - radioTop - (full ? 1 : 2));
      drawNotes(scene, node, top + (full ? notesHeight / 2 + 0.5 : phaseHeight / 2), full);
    });
  }
}

function drawNodeLabel({ brush, axis }, node, middle) {
  const width = 10 + 7 * String(node.number).length;
  brush.rounded(14, middle - 7.5, width, 15, 4, theme.colourOf(node.number));
  brush.text(node.number, 14 + width / 2, middle, { colour: theme.paper, align: "center", bold: true });
  const name = hasOwnName(node) ? node.name : (node.group ?? `node ${node.number}`);
  brush.text(name, 20 + width, middle, { size: 12, room: axis.left - width - 30, cut: true });
}

function drawPhases({ brush, axis, recording }, node, top, height) {
  let drawnTo = -Infinity;
  const first = Math.max(0, countBefore(node.phase, axis.from) - 1);
  for (const { slot, end, phase } of node.phase.slice(first, countBefore(node.phase, axis.to))) {
    const [left, right] = [Math.max(axis.x(slot), axis.left - 1, drawnTo), Math.min(axis.x(end), axis.right)];
    if (right <= left) continue;
    drawnTo = Math.max(right, left + 1); // the shortest phase still gets a pixel
    brush.phase(recording.phaseNames.indexOf(phase), left, top, drawnTo - left, height);
    if (right - left > 5) brush.faded(0.35, () => brush.box(left, top, 1, height, theme.ink));
    const room = right - left - 8;
    if (room > 20) brush.text(phase, left + 5, top + height / 2, { room, size: Math.min(11, height), cut: room > 56 });
  }
}

function drawRadio(scene, node, counts, top, height) {
  const colour = theme.colourOf(node.number);
  if (counts) return drawBars(scene, counts, top, height, () => colour, LANE_OPACITY);
  return forEachTile(scene.axis, (slot, left, width) => {
    const act = scene.recording.actOf(node, slot);
    if (act) scene.brush.act(act, colour, act.channel, left, top, width, height);
  });
}

function drawNotes({ brush, axis }, node, middle, labelled) {
  // Where plain notes crowd, they would only hide the alarms and restarts.
  const inView = between(node.note, Math.floor(axis.from), axis.to);
  const crowded = axis.slotWidth < NARROWEST_TILE && inView.length > MOST_SMALL_NOTES;
  const weighty = crowded ? inView.filter((note) => markOf(note) !== MARKS.note) : [];
  for (const { x: edge, mark, fellows, room } of spacedOut(weighty.length ? weighty : inView, axis, 7)) {
    const x = edge + Math.min(axis.slotWidth / 2, 12);
    brush.mark(mark, x, middle, 4.5);
    if (!labelled || crowded) continue;
    const brief = (note) => (note.value === true || isTable(note.value) ? "" : ` ${valueInWords(note.value)}`);
    const label = fellows.map((note) => noteName(note) + brief(note)).join(", ");
    brush.text(label, x + 7, middle, { size: 10, colour: theme[mark.colour], room: room - 14 });
  }
}
