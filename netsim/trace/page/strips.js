// Rows of radio activity: a tile for each slot when there is room, and otherwise bars that sum up several slots.

const NARROWEST_TILE = 6;
const CLEAR_MAJORITY = 0.7;

/** For one row, what happened in each bin of slots. A bin's `owner` is the node or channel that is used most. */
class Tally {
  constructor(bins) {
    const counts = () => new Uint32Array(bins.count);
    Object.assign(this, { bins, sent: counts(), collided: counts(), sensed: counts(), most: counts() });
    this.owner = new Int32Array(bins.count).fill(-1);
  }

  add(bin, deed, slots) {
    (deed === TRANSMITS ? this.sent : deed === COLLIDES ? this.collided : this.sensed)[bin] += slots;
  }

  claim(bin, owner, slots) {
    if (slots > this.most[bin]) [this.most[bin], this.owner[bin]] = [slots, owner];
  }
}

/** Bins at least two pixels wide. They lie on multiples of their size, so that bars keep their shape as the view moves. */
function binsOf(axis) {
  const size = Math.ceil(2 / axis.slotWidth);
  const first = Math.floor(axis.from / size) * size;
  return { size, first, count: Math.ceil((axis.to - first) / size) };
}

/** Tallies for the given nodes and channels, as two maps. One pass over the cells in view makes both. */
function tally(recording, axis, nodes, channels) {
  const bins = binsOf(axis);
  const [ofNode, ofChannel] = [nodes, channels].map((rows) => new Map(rows.map((row) => [row, new Tally(bins)])));
  const sent = new Uint32Array(recording.channels);
  const sentInBin = new Int32Array(recording.channels);
  for (const node of recording.presentIn(bins.first, axis.to + bins.size)) {
    const { number, cells, first } = node;
    const own = ofNode.get(node);
    sentInBin.fill(-1);
    for (let bin = Math.max(0, Math.floor((first - bins.first) / bins.size)); bin < bins.count; bin++) {
      const start = bins.first + bin * bins.size - first;
      const end = Math.min(start + bins.size, cells.length);
      if (start >= end) break;
      for (let place = Math.max(start, 0), next = place; place < end; place = next) {
        const cell = cells[place];
        while (next < end && cells[next] === cell) next++;
        const deed = cell & DEED_BITS;
        const channel = cell >> CHANNEL_SHIFT;
        if (deed === SILENT) continue;
        const shared = ofChannel.get(channel);
        own?.add(bin, deed, next - place);
        shared?.add(bin, deed, next - place);
        if (deed !== TRANSMITS) continue;
        sent[channel] = (sentInBin[channel] === bin ? sent[channel] : 0) + next - place;
        sentInBin[channel] = bin;
        own?.claim(bin, channel, sent[channel]);
        shared?.claim(bin, number, sent[channel]);
      }
    }
  }
  return { ofNode, ofChannel };
}

/** Clean transmissions rise from the floor and collisions hang from the ceiling, each by its share of the slots. */
function drawBars({ brush, axis, recording }, counts, top, height, colourOf, opacity) {
  const { bins, sent, collided, sensed, most } = counts;
  const edge = (bin) => axis.x(bins.first + bin * bins.size);
  const share = (slots, bin) => {
    const start = bins.first + bin * bins.size;
    return Math.min(1, slots[bin] / (Math.min(start + bins.size, recording.to) - Math.max(start, recording.from)));
  };
  const owners = counts.owner.map((owner, bin) => (most[bin] >= CLEAR_MAJORITY * sent[bin] ? owner : -1));
  for (let bin = 0; bin < bins.count; bin++) {
    const [left, width, rise] = [edge(bin), edge(bin + 1) - edge(bin), height * share(sent, bin)];
    if (sent[bin]) brush.faded(opacity, () => brush.box(left, top + height - rise, width, rise, colourOf(owners[bin])));
    if (sensed[bin])
      brush.faded(clamp(4 * share(sensed, bin), 0.2, 1), () =>
        brush.box(left, top + height / 2 - 1, width, 2, theme.ink),
      );
    // A lone collision is never lost, but it is faint.
    const fall = 0.7 * height * share(collided, bin);
    if (fall) brush.faded(clamp(fall, 0.4, 1), () => brush.box(left, top, width, fall, theme.danger));
  }

  const holds = (bin, owner) => owner >= 0 && owners[bin] === owner && share(sent, bin) >= CLEAR_MAJORITY;
  const writing = {
    colour: opacity < 1 ? theme.ink : theme.paper,
    align: "center",
    bold: true,
    size: Math.min(11, height),
  };
  for (let bin = 0, next = 1; bin < bins.count && height >= 9; bin = next++) {
    if (!holds(bin, owners[bin])) continue;
    while (holds(next, owners[bin])) next++;
    const [left, right] = [Math.max(edge(bin), axis.left), Math.min(edge(next), axis.right)];
    if (
      brush.text(owners[bin], (left + right) / 2, top + height / 2, { ...writing, room: right - left - 4 }) &&
      opacity < 1
    ) {
      for (const x of [left, right - 1]) brush.box(x, top, 1, height, theme.paper);
    }
  }
}

/** Calls `draw(slot, left, width)` for each slot in view. */
function forEachTile(axis, draw) {
  const gap = axis.slotWidth > 12 ? 2 : 1;
  for (let slot = Math.floor(axis.from); slot < axis.to; slot++) {
    const left = Math.round(axis.x(slot));
    draw(slot, left + gap / 2, Math.round(axis.x(slot + 1)) - left - gap);
  }
}

/** Of records that would be drawn on top of one another, the weightiest. Gives each with its place and its room. */
function spacedOut(records, axis, gap) {
  const kept = [];
  for (const record of between(records, Math.floor(axis.from), axis.to)) {
    const [x, mark, last] = [axis.x(record.slot), markOf(record), kept.at(-1)];
    if (!last || x - last.x >= gap) kept.push({ record, x, mark, fellows: [record] });
    else if (mark.weight > last.mark.weight) Object.assign(last, { record, x, mark, fellows: [record] });
    else if (record.slot === last.record.slot) last.fellows.push(record);
  }
  return kept.map((placed, place) => ({ ...placed, room: (kept[place + 1]?.x ?? axis.right) - placed.x }));
}
