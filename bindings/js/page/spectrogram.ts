// A stream's spectrum over time, in the band of the keys. Columns are made when they are looked at.

export const COLUMNS_A_SECOND = 125;
export const ROWS = 120;
export const LOWEST_HZ = 550;
export const HIGHEST_HZ = 1800;

const WINDOW_S = 0.04; // tells apart the two closest tones, 697 and 770 Hz
const DARKEST_DBFS = -62;
const BRIGHTEST_DBFS = -10;
const MAX_KEPT_COLUMNS = 8000;
const LIVE_HISTORY_S = 30;

const STOPS = [
  [11, 14, 23],
  [38, 36, 104],
  [140, 52, 140],
  [238, 118, 74],
  [253, 240, 170],
];

/** From 0 to 1, as the bytes of a pixel. */
function colour(strength: number): number[] {
  const place = Math.min(Math.max(strength, 0), 0.999) * (STOPS.length - 1);
  const [below, above] = STOPS.slice(Math.floor(place));
  return [...below.map((part, i) => part + (above[i] - part) * (place % 1)), 255];
}

const palette = new Uint32Array(
  new Uint8Array(Array.from({ length: 256 }, (_, i) => colour(i / 255)).flat()).buffer,
);

export class Spectrogram {
  #samples: Float32Array;
  #count: number;
  /** Of the stream's samples, those that are no longer held. */
  #dropped = 0;
  readonly #window: Float32Array;
  readonly #columns = new Map<number, Uint32Array>();

  /** With no `recording`, it follows a live stream and holds only its recent past. */
  constructor(
    readonly rate: number,
    recording?: Float32Array,
  ) {
    this.#samples = recording ?? new Float32Array(2 * LIVE_HISTORY_S * rate);
    this.#count = recording?.length ?? 0;
    const length = Math.round(WINDOW_S * rate);
    // Hann's window, scaled so that a full-scale sine gives 1.
    const weight = (i: number): number => (4 / length) * Math.sin((Math.PI * i) / length) ** 2;
    this.#window = Float32Array.from({ length }, (_, i) => weight(i));
  }

  get seconds(): number {
    return (this.#dropped + this.#count) / this.rate;
  }

  /** Takes up to a second of a live stream. */
  append(samples: Float32Array): void {
    if (this.#count + samples.length > this.#samples.length) {
      const old = this.#count - LIVE_HISTORY_S * this.rate;
      this.#samples.copyWithin(0, old, this.#count);
      this.#dropped += old;
      this.#count -= old;
    }
    this.#samples.set(samples, this.#count);
    this.#count += samples.length;
  }

  /** `width` columns from `first` on, with the highest frequency at the top. */
  image(first: number, width: number): ImageData {
    const image = new ImageData(width, ROWS);
    const pixels = new Uint32Array(image.data.buffer).fill(palette[0]);
    if (this.#columns.size > MAX_KEPT_COLUMNS) this.#columns.clear();
    for (let x = 0; x < width; x++) {
      const column = this.#columns.get(first + x) ?? this.#measure(first + x);
      for (let y = 0; column && y < ROWS; y++) pixels[y * width + x] = column[y];
    }
    return image;
  }

  #measure(index: number): Uint32Array | undefined {
    const length = this.#window.length;
    const start = Math.round((index * this.rate) / COLUMNS_A_SECOND - length / 2) - this.#dropped;
    if (start < 0 || start + length > this.#count) return undefined;
    // Sums of neighbours lower the rate to about 8 kHz, which is filter enough for a picture.
    const step = Math.max(Math.floor(this.rate / 8000), 1);
    const weighted = new Float32Array(Math.ceil(length / step));
    for (let i = 0; i < length; i++) {
      weighted[Math.floor(i / step)] += this.#window[i] * this.#samples[start + i];
    }
    const column = new Uint32Array(ROWS).map((_, row) => {
      const hz = HIGHEST_HZ - ((row + 0.5) / ROWS) * (HIGHEST_HZ - LOWEST_HZ);
      const dbfs = 10 * Math.log10(goertzel(weighted, (hz * step) / this.rate) + 1e-12);
      const strength = (dbfs - DARKEST_DBFS) / (BRIGHTEST_DBFS - DARKEST_DBFS);
      return palette[Math.round(255 * Math.min(Math.max(strength, 0), 1))];
    });
    this.#columns.set(index, column);
    return column;
  }
}

/** The power at a frequency, which is in cycles a sample. */
function goertzel(samples: Float32Array, frequency: number): number {
  const coefficient = 2 * Math.cos(2 * Math.PI * frequency);
  let last = 0;
  let before = 0;
  for (let i = 0; i < samples.length; i++) {
    const next = samples[i] + coefficient * last - before;
    before = last;
    last = next;
  }
  return Math.max(last * last + before * before - coefficient * last * before, 0);
}
