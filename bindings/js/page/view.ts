// Shows a session. All that comes from audio, files or the user is set as text.
import type { Decision } from "../src/index.js";
import { draw, shownSeconds } from "./picture.js";
import type { Session } from "./session.js";

const MAX_ROWS = 100;
const MAX_KEYS = 240;

export function element<T extends HTMLElement = HTMLElement>(id: string): T {
  return document.getElementById(id) as T;
}

/** An empty text takes the message away. */
export function complain(text: string): void {
  const problem = element("problem");
  problem.textContent = text;
  problem.hidden = !text;
  if (text) problem.scrollIntoView({ block: "nearest" });
}

/** Only if it has changed, as a screen reader reads each change out. */
function setText(id: string, text: string): void {
  if (element(id).textContent !== text) element(id).textContent = text;
}

function verdict({ status, target }: Decision): string {
  return { routed: target ?? "", invalid: "Invalid number", incomplete: "Incomplete number" }[
    status
  ];
}

function detail({ status, keys, kind, via, send, reason }: Decision): string {
  const route = [kind, via && `via ${via}`, via && send && `send ${send}`].filter(Boolean);
  return `${keys}: ${status === "routed" ? route.join(", ") : (reason ?? "no more keys came")}`;
}

function outcome(session: Session): [style: string, verdict: string, detail: string] {
  const last = session.decisions.at(-1);
  if (session.dialled) return ["dialling", `${session.dialled}…`, "The plan waits for more keys."];
  if (last) return [last.status, verdict(last), detail(last)];
  if (session.tones.some((tone) => !tone.refusal)) {
    return ["", "No call", "These keys are not a number in this plan."];
  }
  const refusal = session.tones.at(-1)?.refusal;
  if (refusal) return ["refused", "No key", `The tones were refused: ${refusal.reason}.`];
  if (session.recording) return ["", "No keys", "This recording has no keys."];
  return ["", "Listening", "No key has been heard yet."];
}

interface Row {
  time: number;
  channel: number;
  style: string;
  head: string;
  text: string;
}

const listed = new Map<string, [Session, number]>();

/** The newest rows, and of a live stream the newest first. */
function list<T>(id: string, session: Session, items: T[], asRow: (item: T) => Row): void {
  const [shown, count] = listed.get(id) ?? [];
  if (shown === session && count === items.length) return;
  listed.set(id, [session, items.length]);
  const rows = items.slice(-MAX_ROWS).map((item) => {
    const { time, channel, style, head, text } = asRow(item);
    const place = `${time.toFixed(2)} s${session.channels > 1 ? `, channel ${channel}` : ""}`;
    const row = make("li", make("time", place), make("b", head), text);
    row.className = style;
    return row;
  });
  if (items.length > MAX_ROWS) rows.unshift(make("li", `${items.length - MAX_ROWS} earlier ones…`));
  element(id).replaceChildren(...(session.recording ? rows : rows.reverse()));
}

function make(tag: string, ...children: (Node | string)[]): HTMLElement {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

/** Each channel's keys. */
function heard({ tones, channels }: Session): string {
  const lines = Array.from({ length: channels }, (_, i) => {
    const keys = tones.filter((tone) => tone.channel === i && !tone.refusal).map(({ key }) => key);
    return (keys.length > MAX_KEYS ? "…" : "") + keys.slice(-MAX_KEYS).join("");
  });
  return [...new Set(lines)].filter(Boolean).join(" / ");
}

export function show(session: Session | undefined): void {
  const canvas = element<HTMLCanvasElement>("picture");
  draw(canvas, session);
  if (!session) return;

  const position = element<HTMLInputElement>("position");
  position.hidden = !session.recording || session.spectrogram.seconds <= shownSeconds(canvas);
  position.min = `${shownSeconds(canvas)}`;
  position.max = `${session.spectrogram.seconds}`;
  position.value = `${session.shownEnd ?? position.max}`;

  const [style, head, text] = outcome(session);
  element("outcome").className = style;
  setText("verdict", head);
  setText("detail", text);
  setText("source", session.name);
  setText("keys", heard(session));
  list("decisions", session, session.decisions, (decision) => ({
    ...decision,
    style: decision.status,
    head: verdict(decision),
    text: detail(decision),
  }));
  const refused = session.tones.filter((tone) => tone.refusal);
  list("refusals", session, refused, ({ start, channel, key, refusal }) => ({
    time: start,
    channel,
    style: "refused",
    head: `${key}?`,
    text: refusal?.reason ?? "",
  }));
}
