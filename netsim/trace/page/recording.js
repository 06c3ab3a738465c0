// The recorded run: unpacking it, and looking things up by slot.

// A cell is `channel << CHANNEL_SHIFT | misread | deed`, as cells.py writes it.
const [SILENT, TRANSMITS, COLLIDES, HEARS_FREE, HEARS_BUSY] = [0, 1, 2, 3, 4];
const [DEED_BITS, MISREAD, CHANNEL_SHIFT] = [7, 8, 4];

const clamp = (value, low, high) => Math.max(low, Math.min(high, value));

/** How many of `items`, which are in order of slot, lie before `slot`. */
function countBefore(items, slot) {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (items[middle].slot < slot) low = middle + 1;
    else high = middle;
  }
  return low;
}

const inForce = (items, slot) => items[countBefore(items, slot + 1) - 1];
const between = (items, from, to) => items.slice(countBefore(items, from), countBefore(items, to));
const bySlot = (items) => items.sort((one, other) => one.slot - other.slot);

async function inflate(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let place = 0; place < text.length; place++) bytes[place] = text.charCodeAt(place);
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"))).arrayBuffer();
}

class Recording {
  static async unpack(packed) {
    const [facts, cells, rewards, regret] = await Promise.all(
      [packed.facts, packed.cells, packed.rewards, packed.regret].map(inflate),
    );
    const parsed = JSON.parse(new TextDecoder().decode(facts));
    return new Recording(parsed, new Uint16Array(cells), new Float32Array(rewards), new Float64Array(regret));
  }

  constructor(facts, cells, rewards, regret) {
    this.facts = facts;
    ({ from: this.from, to: this.to, channels: this.channels } = facts);
    const kinds = (...names) => facts.records.filter((record) => names.includes(record.kind));

    let offset = 0;
    this.nodes = facts.nodes.map((node) => {
      const [first, end] = [Math.max(node.joined, this.from), node.left ?? this.to];
      const part = [offset, (offset += end - first)];
      const lists = { phase: [], note: [], means: [], state: [] };
      return { ...node, first, end, cells: cells.subarray(...part), rewards: rewards.subarray(...part), ...lists };
    });
    this.byNumber = new Map(this.nodes.map((node) => [node.number, node]));
    for (const record of kinds("phase", "note", "means", "state")) {
      this.byNumber.get(record.node)?.[record.kind].push(record);
    }

    this.sharedMeans = kinds("means").filter((record) => record.node === undefined);
    this.jams = kinds("jam");
    this.graphs = kinds("graph");
    this.phaseChanges = kinds("phase");
    this.notes = kinds("note");
    this.alarms = this.notes.filter((note) => note.name === "alarm");
    this.events = kinds("join", "leave", "link", ...(facts.means_keep_moving ? [] : ["means"])).filter(
      (event) => event.slot >= Math.max(1, this.from) && !this.#comesWithArrival(event),
    );
    this.phaseNames = this.#phasesLongestFirst();
    this.#addUp(regret);
  }

  #comesWithArrival(event) {
    return event.kind === "means" && this.byNumber.get(event.node)?.joined === event.slot;
  }

  #phasesLongestFirst() {
    const lengths = new Map();
    for (const node of this.nodes) {
      node.phase.forEach((phase, place) => {
        phase.end = node.phase[place + 1]?.slot ?? node.end;
        lengths.set(phase.phase, (lengths.get(phase.phase) ?? 0) + phase.end - Math.max(phase.slot, this.from));
      });
    }
    return [...lengths.keys()].sort((one, other) => lengths.get(other) - lengths.get(one));
  }

  #addUp(regret) {
    this.colliders = new Uint16Array(regret.length);
    for (const { cells, first } of this.nodes) {
      for (let place = 0; place < cells.length; place++) {
        if ((cells[place] & DEED_BITS) === COLLIDES) this.colliders[first - this.from + place]++;
      }
    }
    this.regrets = new Float64Array(regret.length + 1).fill(this.facts.regret_before);
    this.collisions = new Float64Array(regret.length + 1).fill(this.facts.collisions_before);
    for (let place = 0; place < regret.length; place++) {
      this.regrets[place + 1] = this.regrets[place] + regret[place];
      this.collisions[place + 1] = this.collisions[place] + this.colliders[place];
    }
  }

  /** The regret of all slots before `slot`, which may be a fraction. */
  regretBefore(slot) {
    const place = clamp(slot - this.from, 0, this.to - this.from);
    const [below, above] = [this.regrets[Math.floor(place)], this.regrets[Math.ceil(place)]];
    return below + (above - below) * (place % 1);
  }

  collisionsBefore(slot) {
    return this.collisions[slot - this.from];
  }

  presentIn(from, to) {
    return this.nodes.filter((node) => node.first < to && from < node.end && node.first < node.end);
  }

  presentAt(slot) {
    return this.presentIn(slot, slot + 1);
  }

  /** What `node` did in `slot`, or undefined if it was not there. */
  actOf(node, slot) {
    const cell = node.cells[slot - node.first];
    if (cell === undefined) return undefined;
    const reward = node.rewards[slot - node.first];
    return { node, deed: cell & DEED_BITS, channel: cell >> CHANNEL_SHIFT, misread: (cell & MISREAD) > 0, reward };
  }

  /** What all who were not silent did in `slot`. */
  actsAt(slot) {
    return this.presentAt(slot)
      .map((node) => this.actOf(node, slot))
      .filter((act) => act.deed !== SILENT);
  }

  /** The true means, which are `node`'s own if they differ per user. */
  meansAt(slot, node) {
    return (inForce(this.sharedMeans, slot) ?? (node && inForce(node.means, slot)))?.means;
  }

  jammedAt(slot) {
    return inForce(this.jams, slot)?.channels ?? [];
  }

  /** The numbers of the nodes that interfere with `node`, or undefined if all do. */
  neighboursAt(slot, node) {
    const pairs = inForce(this.graphs, slot)?.interference;
    return pairs?.filter((pair) => pair.includes(node.number)).map(([one, other]) => one + other - node.number);
  }

  /** The nearest slot after `slot` (direction 1) or before it (-1) that has one of `items`. */
  seek(items, slot, direction) {
    const found = items[direction > 0 ? countBefore(items, slot + 1) : countBefore(items, slot) - 1];
    return found?.slot >= this.from ? found.slot : undefined;
  }

  seekCollision(slot, direction) {
    for (let other = slot + direction; this.from <= other && other < this.to; other += direction) {
      if (this.colliders[other - this.from]) return other;
    }
    return undefined;
  }
}
