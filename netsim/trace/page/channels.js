// A row for each channel: who transmits on it, who collides, who listens, and whether it is jammed.

function drawChannels(scene, rows, tallies) {
  const { brush, axis } = scene;
  const inset = rows.rowHeight >= 16 ? 2 : 1;
  const height = rows.rowHeight - 2 * inset + 1;
  brush.within(axis.left, rows.top, axis.width, rows.height, () => {
    for (const channel of rows.visible)
      brush.box(axis.left, rows.topOf(channel) + inset, axis.width, height, theme.panel);
    drawJams(scene, rows);
    if (!tallies) return drawOccupants(scene, rows, inset, height);
    for (const [channel, counts] of tallies) {
      drawBars(
        scene,
        counts,
        rows.topOf(channel) + inset,
        height,
        (number) => (number < 0 ? theme.shared : theme.colourOf(number)),
        1,
      );
    }
  });
}

function drawJams({ brush, axis, recording }, rows) {
  const { jams } = recording;
  const drawnTo = new Map();
  for (let place = Math.max(0, countBefore(jams, axis.from) - 1); jams[place]?.slot < axis.to; place++) {
    const right = Math.min(axis.x(jams[place + 1]?.slot ?? recording.to), axis.right);
    for (const channel of jams[place].channels) {
      const left = Math.max(axis.x(jams[place].slot), drawnTo.get(channel) ?? axis.left);
      if (right <= left || !rows.shows(channel)) continue;
      drawnTo.set(channel, Math.max(right, left + 1));
      brush.jam(left, rows.topOf(channel), right - left, rows.rowHeight);
    }
  }
}

function drawOccupants({ brush, axis, recording }, rows, inset, height) {
  forEachTile(axis, (slot, left, width) => {
    const byChannel = new Map();
    for (const act of recording.actsAt(slot).filter(({ channel }) => rows.shows(channel))) {
      if (!byChannel.has(act.channel)) byChannel.set(act.channel, []);
      byChannel.get(act.channel).push(act);
    }
    for (const [channel, acts] of byChannel) {
      const doing = (deed) => acts.filter((act) => act.deed === deed);
      const listener = doing(HEARS_BUSY)[0] ?? doing(HEARS_FREE)[0];
      // On a graph, several may use a channel cleanly while others collide on it. They share the tile.
      const clean = doing(TRANSMITS).slice(0, Math.max(1, Math.floor(width / 9)));
      const tiles = clean.map((act) => [act, act.node.number]);
      const colliding = doing(COLLIDES);
      if (colliding.length) tiles.push([colliding[0], colliding.map((act) => act.node.number).join(",")]);
      const [part, top] = [width / tiles.length, rows.topOf(channel) + inset];
      tiles.forEach(([act, label], place) => {
        brush.act(act, theme.colourOf(act.node.number), label, left + place * part, top, part, height);
      });
      if (listener && tiles.length) brush.act(listener, null, "", left + width - 7, top - 1, 8, 8);
      else if (listener) brush.act(listener, null, "", left, top, width, height);
    }
  });
}

/** Each channel's number, and its true mean at the cursor. The channels that the optimum uses have a star. */
function drawChannelLabels({ brush, axis, recording, view }, rows) {
  const means = recording.meansAt(view.cursor, view.node);
  const best = bestChannels(recording, view.cursor);
  const size = Math.min(11, rows.rowHeight - 1);
  for (const channel of rows.visible) {
    const middle = rows.topOf(channel) + rows.rowHeight / 2;
    brush.text(channel, 36, middle, { align: "right", bold: true, size });
    if (!means) continue;
    brush.box(43, middle - 2.5, 30, 5, theme.rule);
    brush.box(43, middle - 2.5, 30 * means[channel], 5, best.has(channel) ? theme.ink : theme.muted);
    brush.text(means[channel].toFixed(2), 78, middle, { colour: theme.muted, size });
    if (best.has(channel)) brush.text("★", axis.left - 12, middle, { align: "center", colour: theme.amber, size });
  }
}

/** The N best channels that are not jammed. None if the optimum is an assignment rather than a set of channels. */
function bestChannels(recording, slot) {
  const means = recording.meansAt(slot);
  if (!means || inForce(recording.graphs, slot)?.interference) return new Set();
  const jammed = recording.jammedAt(slot);
  const usable = [...means.keys()].filter((channel) => !jammed.includes(channel));
  return new Set(usable.sort((one, other) => means[other] - means[one]).slice(0, recording.presentAt(slot).length));
}
