// Numbers, actions and records in words.

const WHOLE = new Intl.NumberFormat("en-US");
const SHORT = new Intl.NumberFormat("en-US", { maximumSignificantDigits: 3 });
const MOST_LETTERS = 240;

const counted = (count, thing) => `${WHOLE.format(count)} ${thing}${count === 1 ? "" : "s"}`;
const amount = (value) =>
  Math.abs(value) >= 1e13
    ? value.toExponential(1)
    : Math.abs(value) >= 100
      ? WHOLE.format(Math.round(value))
      : SHORT.format(value);
const shortened = (text, most = MOST_LETTERS) => (text.length > most ? `${text.slice(0, most - 1)}…` : text);
const isTable = (value) => value !== null && typeof value === "object" && !Array.isArray(value);

function valueInWords(value, nested = false) {
  if (value === null) return "none";
  if (typeof value === "number") return amount(value);
  if (Array.isArray(value))
    return `[${value
      .slice(0, 64)
      .map((item) => valueInWords(item, true))
      .join(", ")}]`;
  if (!isTable(value)) return String(value);
  const parts = Object.entries(value)
    .map(([key, item]) => `${key} ${valueInWords(item, true)}`)
    .join(", ");
  return nested ? `{${parts}}` : parts;
}

const hasOwnName = (node) => node.name !== `node${node.number}`;
const nameOf = (node) => (hasOwnName(node) ? `${node.name} (node ${node.number})` : `node ${node.number}`);

function actInWords({ deed, channel, reward, misread }) {
  switch (deed) {
    case TRANSMITS:
      return `sent on ${channel}, reward ${amount(reward)}${misread ? ", taken for a collision" : ""}`;
    case COLLIDES:
      return `collided on ${channel}${misread ? ", unnoticed" : ""}`;
    case HEARS_FREE:
      return `sensed ${channel}: free`;
    case HEARS_BUSY:
      return `sensed ${channel}: busy`;
    default:
      return "silent";
  }
}

function noteName({ name, correct }) {
  if (name === "alarm" && correct !== undefined) return `${correct} alarm`;
  return correct === false ? "wrong count" : name;
}

/** An event or a note as a headline and its details. */
function recordInWords(recording, record) {
  const [who, other] = [record.node, record.other].map((number) => recording.byNumber.get(number));
  switch (record.kind) {
    case "join":
      return [`${nameOf(who)} joins`, ""];
    case "leave":
      return [`${nameOf(who)} leaves`, ""];
    case "link":
      return [`${nameOf(who)} and ${nameOf(other)} ${record.linked ? "begin" : "cease"} to interfere`, ""];
    case "means":
      return [who ? `the means of ${nameOf(who)} change` : "the means change", shortened(valueInWords(record.means))];
    default: {
      const evidence = record.value === true ? "" : shortened(valueInWords(record.value));
      return [
        `${nameOf(who)}: ${noteName(record)}`,
        [evidence, (record.name === "alarm" || !record.correct) && record.reason].filter(Boolean).join("; "),
      ];
    }
  }
}
