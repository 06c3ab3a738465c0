// The marks that the chart, the legend and the panel share. Each differs in shape, so colour is never the only cue.

const FONT = getComputedStyle(document.body).fontFamily;
// Strokes across an 8-pixel tile, as [x, y, x, y].
const HATCHES = [
  [],
  [[-1, 9, 9, -1]],
  [
    [1, 2, 2.5, 2],
    [5, 6, 6.5, 6],
  ],
  [[-1, -1, 9, 9]],
  [[0, 3.5, 8, 3.5]],
  [[3.5, 0, 3.5, 8]],
  [
    [-1, 9, 9, -1],
    [-1, -1, 9, 9],
  ],
];
const JAM_HATCH = 6;
// Corners round the origin, for a radius of 1.
const SHAPES = {
  up: [
    [0, -1],
    [1, 0.8],
    [-1, 0.8],
  ],
  down: [
    [0, 1],
    [1, -0.8],
    [-1, -0.8],
  ],
  diamond: [
    [0, -1],
    [1, 0],
    [0, 1],
    [-1, 0],
  ],
  square: [
    [-0.7, -0.7],
    [0.7, -0.7],
    [0.7, 0.7],
    [-0.7, 0.7],
  ],
  bolt: [
    [0.45, -1.15],
    [-0.85, 0.25],
    [-0.1, 0.25],
    [-0.45, 1.15],
    [0.85, -0.25],
    [0.1, -0.25],
  ],
  rewind: [
    [-0.8, 0],
    [0.7, -0.85],
    [0.7, 0.85],
  ],
  dot: [
    [0, -0.5],
    [0.45, -0.25],
    [0.45, 0.25],
    [0, 0.5],
    [-0.45, 0.25],
    [-0.45, -0.25],
  ],
};
// `weight` decides which of several marks in one place is drawn.
const MARKS = {
  join: { label: "arrival", shape: "up", colour: "danger", weight: 5 },
  leave: { label: "departure", shape: "down", colour: "amber", weight: 5 },
  means: { label: "means change", shape: "diamond", colour: "accent", weight: 6 },
  link: { label: "link change", shape: "square", colour: "muted", weight: 4 },
  true: { label: "true alarm", shape: "bolt", colour: "good", weight: 4 },
  false: { label: "false alarm", shape: "diamond", colour: "danger", hollow: true, weight: 3 },
  alarm: { label: "alarm", shape: "bolt", colour: "ink", hollow: true, weight: 3 },
  miscount: { label: "wrong count", shape: "square", colour: "danger", hollow: true, weight: 3 },
  restart: { label: "restart", shape: "rewind", colour: "ink", weight: 2 },
  note: { label: "note", shape: "dot", colour: "muted", weight: 1 },
};

function markOf(record) {
  if (record.kind !== "note") return MARKS[record.kind];
  if (record.name === "alarm") return MARKS[record.correct ?? "alarm"];
  if (record.correct === false) return MARKS.miscount;
  return record.name === "restart" ? MARKS.restart : MARKS.note;
}

const theme = {
  /** Take the colours from the style sheet, which knows whether the page is light or dark. */
  read() {
    const style = getComputedStyle(document.documentElement);
    const value = (name) => style.getPropertyValue(`--${name}`).trim();
    for (const name of ["paper", "panel", "rule", "ink", "muted", "accent", "chosen", "shared", "danger", "good"]) {
      this[name] = value(name);
    }
    [this.nodes, this.phases] = [value("nodes").split(/\s+/), value("phases").split(/\s+/)];
    this.amber = this.nodes[2];
    this.hatches = HATCHES.map((strokes) => {
      const brush = new Brush(document.createElement("canvas"), 8, 8, 1);
      brush.faded(0.22, () => strokes.forEach((stroke) => brush.line(...stroke, this.ink)));
      return brush.context.createPattern(brush.context.canvas, "repeat");
    });
  },

  colourOf(number) {
    return this.nodes[number % this.nodes.length];
  },
};

class Brush {
  /** Clears `canvas`, and sizes it so that it is sharp on this screen. */
  constructor(canvas, width, height, density = devicePixelRatio) {
    [canvas.width, canvas.height] = [Math.round(width * density), Math.round(height * density)];
    this.density = density;
    this.context = canvas.getContext("2d");
    this.context.scale(density, density);
    this.context.textBaseline = "middle";
  }

  /** A box whose edges lie on the screen's pixels. It is never thinner than one. */
  box(x, y, width, height, fill) {
    const { context, density } = this;
    const [left, top] = [Math.round(x * density), Math.round(y * density)];
    const across = Math.max(1, Math.round((x + width) * density) - left);
    const down = Math.max(1, Math.round((y + height) * density) - top);
    context.fillStyle = fill;
    context.fillRect(left / density, top / density, across / density, down / density);
  }

  rounded(x, y, width, height, radius, fill, stroke) {
    this.context.beginPath();
    this.context.roundRect(x, y, width, height, radius);
    this.paint(fill, stroke);
  }

  path(points) {
    this.context.beginPath();
    for (const [x, y] of points) this.context.lineTo(x, y);
  }

  line(x, y, toX, toY, stroke, width = 1, dashes = []) {
    this.path([
      [x, y],
      [toX, toY],
    ]);
    this.context.setLineDash(dashes);
    this.paint(null, stroke, width);
    this.context.setLineDash([]);
  }

  paint(fill, stroke, lineWidth = 1.25) {
    const { context } = this;
    if (fill) Object.assign(context, { fillStyle: fill }).fill();
    if (stroke) Object.assign(context, { strokeStyle: stroke, lineWidth }).stroke();
  }

  /** Writes `text` unless it is wider than `room`, or with `cut` as much as fits. Returns the width used. */
  text(text, x, y, { colour = theme.ink, align = "left", size = 11, bold = false, room = Infinity, cut = false } = {}) {
    const { context } = this;
    if (room < size / 2) return 0;
    Object.assign(context, { font: `${bold ? 600 : 400} ${size}px ${FONT}`, fillStyle: colour, textAlign: align });
    let shown = shortened(String(text), 120);
    while (cut && shown.length > 3 && context.measureText(shown).width > room) shown = `${shown.slice(0, -2)}…`;
    const { width } = context.measureText(shown);
    if (width > room) return 0;
    context.fillText(shown, x, y + 0.5);
    return width;
  }

  faded(opacity, draw) {
    this.context.globalAlpha = opacity;
    draw();
    this.context.globalAlpha = 1;
  }

  within(x, y, width, height, draw) {
    this.context.save();
    this.context.beginPath();
    this.context.rect(x, y, width, height);
    this.context.clip();
    draw();
    this.context.restore();
  }

  mark({ shape, colour, hollow }, x, y, radius = 5) {
    this.path(SHAPES[shape].map(([across, down]) => [x + across * radius, y + down * radius]));
    this.context.closePath();
    this.paint(hollow ? theme.paper : theme[colour], hollow && theme[colour], 1.5);
  }

  /** A stretch of the phase that has this place in the recording's list. */
  phase(place, x, y, width, height) {
    this.box(x, y, width, height, theme.phases[place % theme.phases.length]);
    if (place % HATCHES.length) this.box(x, y, width, height, theme.hatches[place % HATCHES.length]);
  }

  jam(x, y, width, height) {
    this.faded(0.12, () => this.box(x, y, width, height, theme.danger));
    this.box(x, y, width, height, theme.hatches[JAM_HATCH]);
  }

  /** One slot of one radio: a tile that is darker for more reward, a crossed tile, or a ring. */
  act({ deed, reward }, colour, label, x, y, width, height) {
    const [middleX, middleY] = [x + width / 2, y + height / 2];
    const writing = { align: "center", bold: true, size: Math.min(11, height - 1), room: height < 9 ? 0 : width - 2 };
    if (deed === TRANSMITS) {
      this.faded(0.28 + 0.72 * clamp(reward, 0, 1), () => this.rounded(x, y, width, height, 2, colour));
      this.text(label, middleX, middleY, { ...writing, colour: reward > 0.6 ? theme.paper : theme.ink });
    } else if (deed === COLLIDES) {
      this.rounded(x, y, width, height, 2, theme.danger);
      if (label !== "" && this.text(`×${label}`, middleX, middleY, { ...writing, colour: theme.paper })) return;
      const arm = Math.min(3, width / 2 - 0.5);
      for (const slant of [arm, -arm])
        this.line(middleX - arm, middleY - slant, middleX + arm, middleY + slant, theme.paper, 1.5);
    } else if (deed !== SILENT) {
      const [busy, tall] = [deed === HEARS_BUSY, Math.min(height, width, 16) - 1];
      const wide = Math.min(width - 1, Math.max(tall, 7 * String(label).length + 6));
      this.rounded(
        middleX - wide / 2,
        middleY - tall / 2,
        wide,
        tall,
        tall / 2,
        busy ? theme.ink : theme.paper,
        theme.ink,
      );
      this.text(label, middleX, middleY, {
        ...writing,
        size: writing.size - 1,
        colour: busy ? theme.paper : theme.ink,
      });
    }
  }
}

/** A small picture to put among text. */
function icon(draw) {
  const canvas = Object.assign(document.createElement("canvas"), { className: "icon" });
  draw(new Brush(canvas, 16, 14));
  return canvas;
}
