// What is being looked at: the stretch of slots, the cursor and the chosen node.

const SLOTS_IN_CLOSE_UP = 36;

class View {
  /** `changed` is called after every change. */
  constructor(recording, changed) {
    this.recording = recording;
    this.changed = changed;
    this.readAddress();
  }

  get span() {
    return this.to - this.from;
  }

  /** Show `span` slots from `from` on, as far as the recording allows. Both may be fractions. */
  show(from, span) {
    const whole = this.recording;
    const length = clamp(span, 1, whole.to - whole.from);
    this.from = clamp(from, whole.from, whole.to - length);
    this.to = this.from + length;
    this.nodes = whole.presentIn(this.from, this.to);
    this.changed();
  }

  showAll() {
    this.show(this.recording.from, Infinity);
  }

  centre(slot, span = this.span) {
    this.show(slot + 0.5 - span / 2, span);
  }

  /** Zoom in by `factor`, with `anchor` staying where it is on the screen. */
  zoom(factor, anchor) {
    const span = clamp(this.span / factor, 1, this.recording.to - this.recording.from);
    this.show(anchor - ((anchor - this.from) * span) / this.span, span);
  }

  zoomAtCursor(factor) {
    this.centre(this.cursor, Math.max(1, this.span / factor));
  }

  /** Move the cursor, and the view with it if it would be lost. */
  moveTo(slot) {
    const before = this.cursor;
    this.cursor = clamp(Math.floor(slot), this.recording.from, this.recording.to - 1);
    if (this.cursor >= this.from && this.cursor + 1 <= this.to) this.changed();
    else if (Math.abs(this.cursor - before) === 1 && before + 1 >= this.from && before <= this.to) {
      this.show(this.cursor < this.from ? this.cursor : this.cursor + 1 - this.span, this.span);
    } else this.centre(this.cursor);
  }

  choose(node) {
    this.node = node ?? this.node;
    this.changed();
  }

  /** Choose the next node in view below the chosen one (direction 1) or above it (-1). */
  chooseNext(direction) {
    const beyond = this.nodes.filter((node) => direction * (node.number - this.node.number) > 0);
    this.choose(beyond.at(direction > 0 ? 0 : -1));
  }

  readAddress() {
    const { recording } = this;
    const given = new URLSearchParams(location.hash.slice(1));
    const number = (name, otherwise) => {
      const value = Number.parseFloat(given.get(name));
      return Number.isFinite(value) ? value : otherwise;
    };
    const from = number("from", recording.from);
    this.cursor = clamp(Math.floor(number("slot", from)), recording.from, recording.to - 1);
    this.node = recording.byNumber.get(number("node")) ?? recording.presentAt(this.cursor)[0] ?? recording.nodes[0];
    this.show(from, number("to", recording.to) - from);
  }

  writeAddress() {
    const place = { slot: this.cursor, from: Math.floor(this.from), to: Math.ceil(this.to) };
    if (this.node) place.node = this.node.number;
    location.replace(`#${new URLSearchParams(place)}`);
    return location.hash;
  }
}
