// The mouse, the wheel and touch on the chart, and the tip that follows the pointer.

const [DRAG_THRESHOLD, SNAP_DISTANCE] = [4, 5];

class Pointer {
  constructor(chart) {
    Object.assign(this, { chart, view: chart.view, recording: chart.recording, tip: document.getElementById("tip") });
    const on = (type, handle) =>
      chart.overlay.addEventListener(type, (event) => chart.axis && handle(event), { passive: false });
    on("pointerdown", (event) => this.#press(event));
    on("pointermove", (event) => (this.drag ? this.#pull(event) : this.#hover(event)));
    on("pointerup", (event) => this.#release(event));
    on("pointercancel", () => (this.drag = this.selection = undefined));
    on("pointerleave", () => (this.tip.hidden = true));
    on("dblclick", () => this.view.zoomAtCursor(4));
    on("wheel", (event) => this.#turn(event));
  }

  #rowsAt(y) {
    return [this.chart.lanes, this.chart.grid].find((rows) => rows.rowAt(y) !== undefined);
  }

  #press(event) {
    if (event.button !== 0) return;
    const { offsetX: x, offsetY: y } = event;
    const rows = this.#rowsAt(y);
    this.drag = { x, y, rows, from: this.view.from, scroll: rows?.scroll, moved: false, selecting: event.shiftKey };
    this.chart.overlay.setPointerCapture(event.pointerId);
    this.tip.hidden = true;
    this.#pull(event);
  }

  #pull({ offsetX: x, offsetY: y }) {
    const { chart, view, drag } = this;
    const { rows } = drag;
    drag.moved ||= Math.hypot(x - drag.x, y - drag.y) > DRAG_THRESHOLD;
    if (drag.y < OVERVIEW_TOP + OVERVIEW_HEIGHT + 4) {
      drag.moved = true;
      view.centre(chart.wholeAxis.slotAt(x));
    } else if (rows?.hidden && drag.x > chart.axis.right) {
      drag.moved = true;
      rows.scrollTo(((y - rows.top) / rows.height) * (rows.hidden + rows.height) - rows.height / 2);
    } else if (drag.moved && drag.selecting) {
      this.selection = [Math.min(x, drag.x), Math.max(x, drag.x)];
    } else if (drag.moved) {
      rows?.scrollTo(drag.scroll - (y - drag.y));
      view.show(drag.from - (x - drag.x) / chart.axis.slotWidth, view.span);
    }
    view.changed();
  }

  #release({ offsetX: x, offsetY: y }) {
    const { chart, view, drag, selection } = this;
    this.drag = this.selection = undefined;
    if (selection) {
      const [from, to] = selection.map((edge) => chart.axis.slotAt(edge));
      view.show(from, to - from);
    } else if (drag && !drag.moved) {
      view.choose(this.view.nodes[chart.lanes.rowAt(y)]);
      if (x >= chart.axis.left) view.moveTo(this.#marksAt(x, y)[0]?.slot ?? chart.axis.slotAt(x));
    }
  }

  #turn(event) {
    event.preventDefault();
    const { axis } = this.chart;
    const unit = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30;
    const [across, down] = [event.deltaX * unit, event.deltaY * unit];
    const rows = this.#rowsAt(event.offsetY);
    this.tip.hidden = true;
    if (event.offsetX < axis.left || event.offsetX > axis.right) rows?.scrollTo(rows.scroll + down);
    else if (event.shiftKey || Math.abs(across) > Math.abs(down)) {
      this.view.show(this.view.from + (across || down) / axis.slotWidth, this.view.span);
    } else this.view.zoom(Math.exp(-down / (event.ctrlKey ? 100 : 300)), axis.slotAt(event.offsetX));
    this.view.changed();
  }

  /** The events or notes whose mark is under the pointer. A mark is far easier to hit than its slot. */
  #marksAt(x, y) {
    const { axis, lanes } = this.chart;
    const node = this.view.nodes[lanes.rowAt(y)];
    const onNotes = node && y - lanes.topOf(lanes.rowAt(y)) < lanes.rowHeight / 3;
    const records = onNotes ? node.note : Math.abs(y - EVENTS_MIDDLE) < 9 ? this.recording.events : [];
    const near = between(records, Math.max(axis.from, axis.slotAt(x - SNAP_DISTANCE)), axis.slotAt(x + SNAP_DISTANCE));
    return near.sort((one, other) => markOf(other).weight - markOf(one).weight);
  }

  #hover({ offsetX: x, offsetY: y }) {
    const { chart, tip } = this;
    tip.hidden = x < chart.axis.left || x >= chart.axis.right || y < RULER_MIDDLE;
    if (tip.hidden) return;
    tip.textContent = this.#linesAbout(x, y).slice(0, 9).join("\n");
    tip.style.left = `${x + 14 + tip.offsetWidth < chart.width ? x + 14 : Math.max(0, x - 14 - tip.offsetWidth)}px`;
    tip.style.top = `${Math.min(y + 14, chart.height - tip.offsetHeight)}px`;
  }

  #linesAbout(x, y) {
    const { chart, recording } = this;
    const marks = this.#marksAt(x, y);
    if (marks.length)
      return marks
        .slice(0, 3)
        .map((mark) => `${WHOLE.format(mark.slot)} · ${recordInWords(recording, mark).join(" ")}`);
    const slot = Math.floor(chart.axis.slotAt(x));
    const [node, channel] = [this.view.nodes[chart.lanes.rowAt(y)], chart.grid.rowAt(y)];
    const acts = node ? [recording.actOf(node, slot)] : recording.actsAt(slot).filter((act) => act.channel === channel);
    return [
      `slot ${WHOLE.format(slot)}`,
      ...(y >= chart.regretTop ? [`regret ${amount(recording.regretBefore(slot + 1))}`] : []),
      ...(recording.jammedAt(slot).includes(channel) ? ["jammed"] : []),
      ...acts
        .filter(Boolean)
        .map((act) => `${nameOf(act.node)}, ${inForce(act.node.phase, slot).phase}: ${actInWords(act)}`),
    ];
  }
}
