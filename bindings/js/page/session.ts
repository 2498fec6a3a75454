import { type Decision, Dialler, type Key, type Plan } from "../src/index.js";
import { Spectrogram } from "./spectrogram.js";

/** One stream on its way through the engine, and all that came of it. */
export class Session {
  /** Keys and refused tones. One that still sounds is replaced when it ends. */
  readonly tones: Key[] = [];
  readonly decisions: Decision[] = [];
  readonly spectrogram: Spectrogram;
  readonly channels: number;
  /** The number in progress. */
  dialled = "";
  /** The time at the picture's right edge, if that does not follow the stream. */
  shownEnd: number | undefined;
  readonly #dialler: Dialler;

  /** A `recording`, as a list of its channels, is heard at once. Any other stream is fed. */
  constructor(
    readonly name: string,
    plan: Plan,
    rate: number,
    readonly recording?: Float32Array[],
  ) {
    this.channels = recording?.length ?? 1;
    this.spectrogram = new Spectrogram(rate, recording && mixed(recording));
    this.#dialler = new Dialler(plan, rate, {
      channels: this.channels,
      keyDown: true,
      nearMisses: true,
      onKey: (key) => this.#note(key),
    });
    if (!recording) return;
    this.decisions = this.#dialler.feed(recording);
    this.end();
  }

  feed(samples: Float32Array): void {
    this.spectrogram.append(samples);
    this.decisions.push(...this.#dialler.feed(samples));
    this.dialled = this.#dialler.dialled();
  }

  /** Lets a pending timer run out. Nothing may be fed afterwards. */
  end(): void {
    this.decisions.push(...this.#dialler.flush());
    this.dialled = "";
    this.#dialler.close();
  }

  #note(key: Key): void {
    if (key.ended && !key.refusal) {
      let i = this.tones.length - 1;
      while (this.tones[i].ended || this.tones[i].channel !== key.channel) i--;
      this.tones[i] = key;
    } else {
      this.tones.push(key);
    }
  }
}

function mixed(channels: Float32Array[]): Float32Array {
  if (channels.length === 1) return channels[0];
  return channels[0].map((_, i) => channels.reduce((sum, channel) => sum + channel[i], 0));
}
