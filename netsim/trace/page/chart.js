// The chart: its layout, the time axis that all its parts share, the events, the regret and the cursor.

const [GUTTER, MARGIN] = [124, 18];
const [OVERVIEW_TOP, OVERVIEW_HEIGHT, RULER_MIDDLE, EVENTS_MIDDLE, ROWS_TOP, TITLE_HEIGHT] = [9, 22, 47, 68, 78, 20];

class Axis {
  constructor(from, to, width) {
    Object.assign(this, { from, to, left: GUTTER, width: Math.max(1, width - GUTTER - MARGIN) });
    this.right = this.left + this.width;
    this.slotWidth = this.width / (to - from);
  }

  x(slot) {
    return this.left + (slot - this.from) * this.slotWidth;
  }

  slotAt(x) {
    return this.from + (x - this.left) / this.slotWidth;
  }
}

/** Rows of equal height, which scroll if there are too many. */
class Rows {
  scroll = 0;

  place(count, top, height, lowest) {
    Object.assign(this, { count, top, height, rowHeight: Math.max(lowest, height / Math.max(1, count)) });
    this.hidden = Math.max(0, Math.round(this.count * this.rowHeight - height));
    this.scrollTo(this.scroll);
  }

  scrollTo(scroll) {
    this.scroll = clamp(scroll, 0, this.hidden);
    const first = Math.floor(this.scroll / this.rowHeight);
    const end = Math.min(this.count, Math.ceil((this.scroll + this.height) / this.rowHeight));
    this.visible = Array.from({ length: end - first }, (_, place) => first + place);
  }

  reveal(row) {
    this.scrollTo(clamp(this.scroll, (row + 1) * this.rowHeight - this.height, row * this.rowHeight));
  }

  shows(row) {
    return this.visible[0] <= row && row <= this.visible.at(-1);
  }

  topOf(row) {
    return this.top + row * this.rowHeight - this.scroll;
  }

  /** The row at this height on the screen, if any. */
  rowAt(y) {
    const row = Math.floor((y - this.top + this.scroll) / this.rowHeight);
    return this.top <= y && y < this.top + this.height && row < this.count ? row : undefined;
  }
}

/** The smallest of 1, 2, 5, 10, 20 and so on (or their tenths) that is at least `least`. */
function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * [1, 2, 5, 10].find((multiple) => multiple * power >= least);
}

class Chart {
  constructor(recording, view) {
    Object.assign(this, { recording, view, lanes: new Rows(), grid: new Rows() });
    [this.stage, this.canvas, this.overlay] = ["stage", "chart", "overlay"].map((id) => document.getElementById(id));
  }

  /** The heavy picture is redrawn only if it has changed, so moving the cursor is quick at any size. */
  draw(selection) {
    const { view, lanes, grid } = this;
    this.#layOut();
    if (view.node !== this.revealed && view.nodes.includes(view.node)) lanes.reveal(view.nodes.indexOf(view.node));
    this.revealed = view.node;
    const shown = [view.from, view.to, view.node?.number, lanes.scroll, grid.scroll, this.width, this.height];
    const picture = [...shown, devicePixelRatio, theme.paper].join();
    if (picture !== this.picture) this.#drawPicture(this.#sceneOn(this.canvas));
    this.picture = picture;
    this.#drawOverlay(this.#sceneOn(this.overlay), selection);
  }

  #sceneOn(canvas) {
    const { recording, view, axis } = this;
    return { recording, view, axis, brush: new Brush(canvas, this.width, this.height) };
  }

  #layOut() {
    const { recording, view, lanes, grid } = this;
    ({ clientWidth: this.width, clientHeight: this.height } = this.stage);
    this.axis = new Axis(view.from, view.to, this.width);
    this.wholeAxis = new Axis(recording.from, recording.to, this.width);
    const room = this.height - ROWS_TOP - 2 * TITLE_HEIGHT - clamp(0.13 * this.height, 56, 150) - 8;
    const wanted = [Math.max(1, view.nodes.length) * 56, recording.channels * 30];
    const lanesHeight = Math.min(wanted[0], Math.max(0.6 * room, room - recording.channels * 20));
    lanes.place(view.nodes.length, ROWS_TOP, lanesHeight, 17);
    grid.place(
      recording.channels,
      ROWS_TOP + lanesHeight + TITLE_HEIGHT + 2,
      Math.min(wanted[1], room - lanesHeight),
      10,
    );
    this.regretTop = grid.top + grid.height + TITLE_HEIGHT;
    this.bottom = this.height - 8;
  }

  #drawPicture(scene) {
    const { brush, axis, recording } = scene;
    const { lanes, grid } = this;
    const nodes = lanes.visible.map((row) => scene.view.nodes[row]);
    const tallies = axis.slotWidth < NARROWEST_TILE ? tally(recording, axis, nodes, grid.visible) : {};
    this.#drawOverview(scene);
    for (const { x } of this.#ticks())
      brush.faded(0.6, () => brush.box(x, RULER_MIDDLE + 8, 1, this.bottom - RULER_MIDDLE - 8, theme.rule));
    brush.within(0, lanes.top, this.width, lanes.height, () => drawLanes(scene, lanes, tallies.ofNode));
    if (!lanes.count) brush.text("No node is present in these slots.", axis.left + 8, lanes.top + 26, { size: 13 });
    drawChannels(scene, grid, tallies.ofChannel);
    this.#drawRegret(scene);
    this.#drawEvents(scene);
    const title = { size: 10, bold: true, colour: theme.muted };
    const whose = recording.sharedMeans.length || !scene.view.node ? "" : ` for ${nameOf(scene.view.node)}`;
    brush.text("SLOT", 14, RULER_MIDDLE, title);
    brush.text("EVENTS", 14, EVENTS_MIDDLE, title);
    brush.text("CHANNELS", 14, grid.top - 9, title);
    brush.text(`with their true means${whose} at the cursor`, 80, grid.top - 9, { size: 10, colour: theme.muted });
    brush.text(recording.facts.regret_is_bound ? "REGRET, AGAINST A BOUND" : "REGRET", 14, this.regretTop - 6, title);
    for (const rows of [lanes, grid].filter(({ hidden }) => hidden)) {
      const length = Math.max(18, rows.height ** 2 / (rows.height + rows.hidden));
      brush.rounded(axis.right + 6, rows.top, 6, rows.height, 3, theme.rule);
      brush.rounded(
        axis.right + 6,
        rows.top + ((rows.height - length) * rows.scroll) / rows.hidden,
        6,
        length,
        3,
        theme.muted,
      );
    }
  }

  #drawOverview({ brush, recording, view }) {
    const whole = this.wholeAxis;
    const shown = counted(Math.round(view.span), "slot");
    brush.text(shown, 14, OVERVIEW_TOP + OVERVIEW_HEIGHT / 2, { colour: theme.muted, room: GUTTER - 16, cut: true });
    brush.rounded(whole.left, OVERVIEW_TOP, whole.width, OVERVIEW_HEIGHT, 4, theme.panel, theme.rule);
    const [left, width] = [whole.x(view.from), Math.max(3, view.span * whole.slotWidth)];
    brush.rounded(left, OVERVIEW_TOP, width, OVERVIEW_HEIGHT, 4, theme.chosen, theme.accent);
    for (const { x, mark } of spacedOut(recording.events, whole, 8))
      brush.mark(mark, x, OVERVIEW_TOP + OVERVIEW_HEIGHT / 2, 4);
  }

  /** A tick stands in the middle of its slot, which matters only when slots are wide. */
  #ticks() {
    const { axis, recording } = this;
    const step = Math.max(1, roundStep((20 + 8 * WHOLE.format(recording.to).length) / axis.slotWidth));
    const shift = axis.slotWidth >= NARROWEST_TILE ? 0.5 : 0;
    const ticks = [];
    for (let slot = Math.max(0, Math.ceil((axis.from - shift) / step) * step); slot + shift <= axis.to; slot += step) {
      ticks.push({ slot, x: axis.x(slot + shift) });
    }
    return ticks;
  }

  #drawRuler({ brush, view }, cursorX) {
    const half = 8 + 3.5 * WHOLE.format(Math.ceil(view.to)).length;
    const inside = (x) => Math.min(x, this.width - half + 4);
    for (const { slot, x } of this.#ticks()) {
      if (Math.abs(x - cursorX) < 2 * half - 6) continue;
      brush.text(WHOLE.format(slot), inside(x), RULER_MIDDLE, { align: "center", colour: theme.muted });
    }
    if (cursorX === undefined) return;
    const [label, middle] = [WHOLE.format(view.cursor), inside(cursorX + 6) - 6];
    brush.rounded(middle - 8 - 3.5 * label.length, RULER_MIDDLE - 9, 16 + 7 * label.length, 18, 5, theme.ink);
    brush.text(label, middle, RULER_MIDDLE, { align: "center", bold: true, colour: theme.paper });
  }

  #drawEvents({ brush, axis, recording }) {
    const placed = spacedOut(recording.events, axis, 9);
    brush.within(axis.left - 6, 0, axis.width + 12, this.height, () => {
      for (const { record, x, mark, room, fellows } of placed) {
        const [middle, colour] = [Math.round(x) + 0.5, theme[mark.colour]];
        if (placed.length <= 40) brush.line(middle, EVENTS_MIDDLE, middle, this.bottom, colour, 1, [4, 3]);
        brush.mark(mark, middle, EVENTS_MIDDLE, 5.5);
        const label = fellows.length > 1 ? counted(fellows.length, "event") : recordInWords(recording, record)[0];
        const writing = { size: 10.5, room: room - 16 };
        if (!brush.text(label, x + 9, EVENTS_MIDDLE, writing)) brush.text(mark.label, x + 9, EVENTS_MIDDLE, writing);
      }
    });
  }

  #drawRegret({ brush, axis, recording }) {
    const low = recording.regretBefore(axis.from);
    const rise = recording.regretBefore(axis.to) - low || 1;
    const y = (this.regretY = (regret) => this.bottom - ((regret - low) / rise) * (this.bottom - this.regretTop));
    const step = roundStep(rise / clamp((this.bottom - this.regretTop) / 22, 1, 8));
    const digits = { maximumFractionDigits: Math.max(0, -Math.floor(Math.log10(step))) };
    for (let tick = Math.ceil(low / step); tick * step <= low + rise; tick++) {
      const level = y(tick * step);
      brush.box(axis.left, level, axis.width, 1, theme.rule);
      brush.text((tick * step).toLocaleString("en-US", digits), axis.left - 8, level, {
        align: "right",
        colour: theme.muted,
      });
    }
    const curve = Array.from({ length: axis.width + 1 }, (_, place) => {
      const x = axis.left + place;
      return [x, y(recording.regretBefore(axis.slotAt(x)))];
    });
    brush.path([[axis.left, this.bottom], ...curve, [axis.right, this.bottom]]);
    brush.faded(0.1, () => brush.paint(theme.accent));
    brush.path(curve);
    brush.paint(null, theme.accent, 1.75);
  }

  #drawOverlay(scene, selection) {
    const { brush, axis, recording, view } = scene;
    const [top, height] = [RULER_MIDDLE + 8, this.bottom - RULER_MIDDLE - 8];
    brush.within(0, this.grid.top, GUTTER, this.grid.height, () => drawChannelLabels(scene, this.grid));
    brush.box(this.wholeAxis.x(view.cursor + 0.5) - 0.75, OVERVIEW_TOP - 2, 1.5, OVERVIEW_HEIGHT + 4, theme.ink);
    if (selection)
      brush.faded(0.18, () => brush.box(selection[0], top, selection[1] - selection[0], height, theme.accent));
    const [left, right] = [axis.x(view.cursor), axis.x(view.cursor + 1)];
    const inView = view.cursor + 1 > axis.from && view.cursor < axis.to;
    this.#drawRuler(scene, inView ? clamp((left + right) / 2, axis.left, axis.right) : undefined);
    if (!inView) return;
    brush.within(axis.left - 4, 0, axis.width + 8, this.height, () => {
      if (axis.slotWidth < NARROWEST_TILE) brush.box((left + right) / 2 - 0.75, top, 1.5, height, theme.ink);
      else brush.rounded(left, top, right - left, height, 2, null, theme.ink);
      brush.rounded(
        right - 3.5,
        this.regretY(recording.regretBefore(view.cursor + 1)) - 3.5,
        7,
        7,
        3.5,
        theme.accent,
        theme.paper,
      );
    });
  }
}
