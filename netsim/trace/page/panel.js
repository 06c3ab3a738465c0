// The text beside and below the chart: what happens at the cursor, and the legend. All of it is set as text nodes.

const [MOST_NODE_ROWS, MOST_CHANNEL_ROWS, MOST_NOTE_NAMES, NOTES_SEARCHED] = [60, 24, 12, 5000];
const FIRST_COLUMNS = ["counts", "estimates", "indices"];
const [STORY_BEFORE, STORY_AFTER] = [20, 5];

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.filter((child) => child !== undefined && child !== false));
  return made;
}

const tableRow = (cells, properties = {}, tag = "td") =>
  element("tr", properties, ...cells.map((cell) => element(tag, {}, cell)));
const muted = (text) => element("span", { className: "muted" }, text);
const markIcon = (mark) => icon((brush) => brush.mark(mark, 8, 7));
const actIcon = (act, colour) => icon((brush) => brush.act(act, colour, "", 2, 1, 12, 12));

function badge(node) {
  const made = element("span", { className: "badge" }, node.number);
  made.style.background = theme.colourOf(node.number);
  return made;
}

/** At most `most` of `items`, round the one at `place`. */
function around(items, place, most) {
  const first = clamp(place - most / 2, 0, Math.max(0, items.length - most));
  return items.slice(first, first + most);
}

class Panel {
  constructor(recording, view) {
    Object.assign(this, { recording, view, stateIsOpen: false });
    this.story = bySlot([...recording.events, ...recording.notes.filter((note) => note.slot >= recording.from)]);
    document.getElementById("near").hidden = this.story.length === 0;
  }

  show() {
    const { recording, view } = this;
    const shown = [view.cursor, view.node?.number, theme.paper].join();
    if (shown === this.shown) return;
    this.shown = shown;
    const fill = (id, ...children) => document.getElementById(id).replaceChildren(...children);
    const regret = recording.regretBefore(view.cursor + 1);
    const inSlot = Number((regret - recording.regretBefore(view.cursor)).toFixed(6));
    const collisions = counted(recording.collisionsBefore(view.cursor + 1), "collision");
    fill("slot", WHOLE.format(view.cursor));
    fill("totals", `regret ${amount(regret)} (+${amount(inSlot)})\n${collisions} so far`);
    fill("air", ...this.#air());
    fill("story", ...this.#story());
    fill("node", ...(view.node ? this.#node(view.node) : []));
    const [air, chosen] = [document.getElementById("air-box"), document.querySelector("#air .chosen")];
    if (chosen)
      air.scrollTop = clamp(air.scrollTop, chosen.offsetTop + chosen.offsetHeight - air.clientHeight, chosen.offsetTop);
    // The story opens at the cursor's first row, or at an earlier one from which the latest is still in sight.
    const [story, past] = [
      document.getElementById("story-box"),
      [...document.querySelectorAll("#story tr:not(.later)")],
    ];
    const end = past.length && past.at(-1).offsetTop + past.at(-1).offsetHeight;
    story.scrollTop =
      (past.find((row) => row.matches(".chosen") || end - row.offsetTop <= story.clientHeight) ?? past.at(-1))
        ?.offsetTop ?? 0;
  }

  #link(slot, node) {
    if (slot < this.recording.from) return muted(WHOLE.format(slot));
    const onclick = () => {
      this.view.choose(node);
      this.view.moveTo(slot);
    };
    return element("button", { className: "link", title: "Go to this slot", onclick }, WHOLE.format(slot));
  }

  #air() {
    const { recording, view } = this;
    const present = recording.presentAt(view.cursor);
    const rows = around(present, present.indexOf(view.node), MOST_NODE_ROWS).map((node) => {
      const act = recording.actOf(node, view.cursor);
      const deed = element("span", { className: act.deed === COLLIDES ? "bad" : "" }, actInWords(act));
      const cells = [
        element("span", {}, badge(node), hasOwnName(node) && node.name),
        inForce(node.phase, view.cursor).phase,
        element("span", {}, actIcon(act, theme.colourOf(node.number)), deed),
      ];
      const row = tableRow(cells, { className: node === view.node ? "chosen" : "", onclick: () => view.choose(node) });
      row.dataset.node = node.number;
      return row;
    });
    const jammed = recording.jammedAt(view.cursor);
    const remarks = [
      present.length === 0 && "Nobody is present.",
      present.length > rows.length && `${counted(present.length - rows.length, "other node")}: choose with ↑ and ↓.`,
      jammed.length > 0 && `Jammed: channel ${jammed.join(", ")}.`,
    ];
    const remark = (text) => element("tr", {}, element("td", { colSpan: 3 }, muted(text)));
    return [...rows, ...remarks.filter(Boolean).map(remark)];
  }

  /** The last things that happened, and the next: events, anyone's alarms, and all notes of the chosen node. */
  #story() {
    const { recording, view, story } = this;
    const matters = (record) => record.kind !== "note" || record.name === "alarm" || record.node === view.node.number;
    const now = countBefore(story, view.cursor + 1);
    const before = story
      .slice(Math.max(0, now - NOTES_SEARCHED), now)
      .filter(matters)
      .slice(-STORY_BEFORE);
    const after = story
      .slice(now, now + NOTES_SEARCHED)
      .filter(matters)
      .slice(0, STORY_AFTER);
    const rows = [...before, ...after].map((record) => {
      const [headline, details] = recordInWords(recording, record);
      const className = record.correct === false ? "bad" : markOf(record) === MARKS.true ? "good" : "";
      const words = element("span", {}, element("span", { className }, headline), " ", muted(details));
      const cells = [this.#link(record.slot, recording.byNumber.get(record.node)), markIcon(markOf(record)), words];
      return tableRow(cells, {
        className: record.slot > view.cursor ? "later" : record.slot === view.cursor ? "chosen" : "",
      });
    });
    return rows;
  }

  #node(node) {
    const { recording, view } = this;
    const title = element("h3", {}, badge(node), hasOwnName(node) ? `${node.name} ` : "", muted(node.protocol));
    if (view.cursor < node.first) return [title, element("p", {}, "It joins in slot ", this.#link(node.joined), ".")];
    if (view.cursor >= node.end) return [title, element("p", {}, "It left in slot ", this.#link(node.left), ".")];

    const phase = inForce(node.phase, view.cursor);
    const length = phase.end < recording.to ? ` of ${WHOLE.format(phase.end - phase.slot)}` : "";
    const progress = `${phase.phase}, slot ${WHOLE.format(view.cursor - phase.slot + 1)}${length}`;
    const rows = [["phase", progress, this.#link(phase.slot)]];
    const now = countBefore(node.note, view.cursor + 1);
    const latest = new Map(node.note.slice(Math.max(0, now - NOTES_SEARCHED), now).map((note) => [note.name, note]));
    for (const note of [...latest.values()].filter(({ value }) => !isTable(value)).slice(0, MOST_NOTE_NAMES)) {
      const value = note.value === true ? "" : shortened(valueInWords(note.value));
      rows.push([
        shortened(note.name, 24),
        note.correct === false ? `${value} (wrong: ${note.reason})` : value,
        this.#link(note.slot),
      ]);
    }
    const neighbours = recording.neighboursAt(view.cursor, node);
    if (neighbours) rows.push(["interferes with", shortened(neighbours.join(", ")) || "nobody", ""]);
    return [
      title,
      element("table", { className: "facts" }, ...rows.map((cells) => tableRow(cells))),
      ...this.#state(node),
    ];
  }

  #state(node) {
    const { recording, view } = this;
    const snapshot = inForce(node.state, view.cursor);
    if (!snapshot) return [];
    const age = view.cursor - snapshot.slot;
    const when = age
      ? ["after slot ", this.#link(snapshot.slot), `, ${counted(age, "slot")} ago`]
      : ["after this slot"];
    const variables = Object.entries(snapshot.variables).map(([name, value]) => [
      shortened(name, 32),
      shortened(valueInWords(value)),
    ]);
    const later = ([name]) => !FIRST_COLUMNS.includes(name);
    const columns = Object.entries(snapshot.by_channel).sort((one, other) => later(one) - later(other));
    const details = element(
      "details",
      {
        open: this.stateIsOpen || !columns.length,
        ontoggle: () => (this.stateIsOpen = details.open && columns.length > 0),
      },
      element("summary", {}, counted(variables.length, "variable")),
      element("p", { className: "muted" }, snapshot.place),
      element("table", { className: "facts" }, ...variables.map((cells) => tableRow(cells))),
    );
    return [
      element(
        "h3",
        { id: "as-of", title: "A page of a shorter window (--from, --to) has this for every slot." },
        "What it knew ",
        element("span", { className: "muted" }, ...when),
      ),
      ...(columns.length ? [this.#byChannel(node, columns, recording.meansAt(snapshot.slot, node))] : []),
      details,
    ];
  }

  /** A row for each channel. Estimates are also drawn as a bar, with a tick at the true mean. */
  #byChannel(node, columns, means) {
    const act = this.recording.actOf(node, this.view.cursor);
    const names = columns.map(([name]) => name);
    const estimates = columns[names.indexOf("estimates")]?.[1];
    const gauge = (channel) => {
      const [bar, tick] = [element("i", {}), element("b", {})];
      Object.assign(bar.style, {
        width: `${100 * clamp(Number(estimates[channel]) || 0, 0, 1)}%`,
        background: theme.colourOf(node.number),
      });
      tick.style.left = `${100 * means[channel]}%`;
      return element("div", { className: "gauge" }, bar, tick);
    };
    const figures = columns.map(([, values]) => {
      const fractional = values.some((value) => typeof value === "number" && !Number.isInteger(value));
      return values.map((value) =>
        value === null ? "–" : fractional && value.toFixed ? value.toFixed(2) : valueInWords(value),
      );
    });
    const rows = around([...means.keys()], act.channel, MOST_CHANNEL_ROWS).map((channel) => {
      const cells = [channel, means[channel].toFixed(2), ...(estimates ? [gauge(channel)] : [])];
      const className = act.deed !== SILENT && channel === act.channel ? "chosen" : "";
      return tableRow([...cells, ...figures.map((column) => column[channel])], { className });
    });
    const heading = tableRow(["channel", "true", ...(estimates ? [""] : []), ...names], {}, "th");
    return element("div", { className: "sideways" }, element("table", { className: "channels" }, heading, ...rows));
  }

  /** Lists only the marks that this recording can show. */
  showLegend() {
    const { recording } = this;
    const colour = theme.colourOf(0);
    const marks = new Set(this.story.map(markOf));
    const entries = [
      ...recording.phaseNames
        .slice(0, 24)
        .map((name, place) => [icon((brush) => brush.phase(place, 0, 0, 16, 14)), name]),
      [actIcon({ deed: TRANSMITS, reward: 1 }, colour), "sent, rewarded"],
      [actIcon({ deed: TRANSMITS, reward: 0 }, colour), "sent, no reward"],
      [actIcon({ deed: COLLIDES }), "collided"],
      [actIcon({ deed: HEARS_FREE }), "sensed free"],
      [actIcon({ deed: HEARS_BUSY }), "sensed busy"],
      ...(recording.jams.length ? [[icon((brush) => brush.jam(0, 0, 16, 14)), "jammed"]] : []),
      ...Object.values(MARKS)
        .filter((mark) => marks.has(mark))
        .map((mark) => [markIcon(mark), mark.label]),
      [
        "",
        "Zoomed out, bars rise with clean use (grey if nodes take turns), collisions hang from the top, and a dash is sensing.",
      ],
    ];
    document.getElementById("legend").replaceChildren(...entries.map((entry) => element("span", {}, ...entry)));
  }
}
