// Dialled keys: they are played, and go down a line of their own to be heard in real time.
import { type GenerateOptions, generate } from "../src/index.js";
import type { Session } from "./session.js";

export const LINE_RATE = 8000;

const LEVEL_DBM0 = -14;
const FULL_SCALE_DBM0 = 3.14;
const TICK_MS = 30;
const SHOWN_PAUSE_S = 0.3; // the picture stops this long after the last tone
const IDLE_S = 11; // and the line after this long, by when every built-in plan's timers have ended

const faults: Record<string, GenerateOptions> = {
  short: { onMs: 25 },
  detuned: { lowErrorPct: 3.2, highErrorPct: 3.2 },
};

export function tonesOf(keys: string, fault: string): Float32Array<ArrayBuffer> {
  const options = { ...faults[fault], levelDbm0: LEVEL_DBM0, encoding: "f32" } as const;
  const tones = generate(keys, LINE_RATE, options);
  if (fault !== "noise") return tones;
  // Two tones of one amplitude have that as their RMS. Uniform noise has its peak over root 3.
  const peak = Math.sqrt(3) * 10 ** ((LEVEL_DBM0 - FULL_SCALE_DBM0) / 20);
  return tones.map((sample) => sample + peak * (2 * Math.random() - 1));
}

let output: AudioContext | undefined;
let busyUntil = 0;

/** Plays them through the loudspeaker, after those that are still playing. */
export function play(tones: Float32Array<ArrayBuffer>): void {
  if (!tones.length) return;
  output ??= new AudioContext();
  void output.resume();
  const buffer = new AudioBuffer({ length: tones.length, sampleRate: LINE_RATE });
  buffer.copyToChannel(tones, 0);
  const player = new AudioBufferSourceNode(output, { buffer });
  player.connect(output.destination);
  busyUntil = Math.max(busyUntil, output.currentTime);
  player.start(busyUntil);
  busyUntil += buffer.duration;
}

export class Line {
  #waiting: number[] = [];
  #quiet = 0;
  #timer: number | undefined;
  #tickedMs = 0;

  constructor(
    readonly session: Session,
    readonly onChange: () => void,
  ) {
    session.feed(new Float32Array(LINE_RATE / 10)); // room in the picture before the first key
  }

  send(tones: Float32Array): void {
    this.#waiting = [...this.#waiting, ...tones];
    if (this.#timer !== undefined) return;
    this.#tickedMs = performance.now();
    this.#timer = window.setInterval(() => this.#tick(), TICK_MS);
  }

  stop(): void {
    window.clearInterval(this.#timer);
    this.#timer = undefined;
  }

  #tick(): void {
    const passedMs = Math.floor(performance.now() - this.#tickedMs);
    this.#tickedMs += passedMs;
    const block = new Float32Array((Math.min(passedMs, 1000) * LINE_RATE) / 1000);
    const sent = this.#waiting.splice(0, block.length);
    block.set(sent);
    const { dialled } = this.session;
    const moving = sent.length > 0 || this.#quiet < SHOWN_PAUSE_S; // before a tick that may be long
    this.session.feed(block);
    this.#quiet = (sent.length ? 0 : this.#quiet) + (block.length - sent.length) / LINE_RATE;
    const stillFor = Math.max(this.#quiet - SHOWN_PAUSE_S, 0);
    this.session.shownEnd = this.session.spectrogram.seconds - stillFor;
    if (this.#quiet > IDLE_S) this.stop();
    if (moving || this.session.dialled !== dialled) this.onChange();
  }
}
