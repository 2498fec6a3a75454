// Draws a session's spectrogram, with a frame and a label for each key and each refused tone.
import type { Key } from "../src/index.js";
import type { Session } from "./session.js";
import { COLUMNS_A_SECOND, HIGHEST_HZ, LOWEST_HZ, ROWS } from "./spectrogram.js";

const TONES_HZ = [697, 770, 852, 941, 1209, 1336, 1477, 1633];
const [LEFT, TOP] = [34, 24]; // the margins for frequencies and for keys, in pixels
const [DARK, FAINT, HEARD, REFUSED] = ["#0b0e17", "#98a3b3", "#4cc884", "#f0a840"];
/** A narrow screen squeezes the time, so that a whole number fits. */
const LEAST_SECONDS = 3.2;

const strip = document.createElement("canvas");

/** How much of a stream the canvas shows. */
export function shownSeconds(canvas: HTMLCanvasElement): number {
  return Math.max((canvas.clientWidth - LEFT) / 180, LEAST_SECONDS);
}

/** Only if need be, as setting a size makes the canvas anew. */
function resize(canvas: HTMLCanvasElement, width: number, height: number): void {
  if (canvas.width !== Math.round(width)) canvas.width = Math.round(width);
  if (canvas.height !== Math.round(height)) canvas.height = Math.round(height);
}

export function draw(canvas: HTMLCanvasElement, session: Session | undefined): void {
  const { clientWidth: width, clientHeight: height } = canvas;
  const pen = canvas.getContext("2d");
  if (!pen) return;
  resize(canvas, width * devicePixelRatio, height * devicePixelRatio);
  pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  pen.clearRect(0, 0, width, height);
  pen.globalAlpha = 1;
  pen.textBaseline = "middle";
  const y = (hz: number): number =>
    TOP + ((height - TOP) * (HIGHEST_HZ - hz)) / (HIGHEST_HZ - LOWEST_HZ);

  if (session) {
    const span = shownSeconds(canvas);
    const start = Math.max((session.shownEnd ?? session.spectrogram.seconds) - span, 0);
    const x = (time: number): number => LEFT + ((width - LEFT) * (time - start)) / span;
    resize(strip, span * COLUMNS_A_SECOND, ROWS);
    const image = session.spectrogram.image(Math.round(start * COLUMNS_A_SECOND), strip.width);
    strip.getContext("2d")?.putImageData(image, 0, 0);
    pen.drawImage(strip, LEFT, TOP, width - LEFT, height - TOP);
    for (const tone of session.tones) {
      const end = tone.ended ? tone.start + tone.duration : session.spectrogram.seconds;
      if (end > start && tone.start < start + span) mark(pen, tone, x(tone.start), x(end), y);
    }
  }

  pen.fillStyle = DARK;
  pen.fillRect(0, 0, LEFT, height);
  pen.font = `${height < 220 ? 9 : 10}px system-ui, sans-serif`;
  pen.textAlign = "right";
  pen.fillStyle = FAINT;
  pen.fillText("Hz", LEFT - 5, TOP / 2);
  for (const hz of TONES_HZ) pen.fillText(`${hz}`, LEFT - 5, y(hz));
  pen.globalAlpha = 0.15;
  for (const hz of TONES_HZ) pen.fillRect(LEFT, y(hz), width, 1);
}

function mark(
  pen: CanvasRenderingContext2D,
  tone: Key,
  left: number,
  right: number,
  y: (hz: number) => number,
): void {
  const MARGIN_HZ = 45;
  pen.strokeStyle = pen.fillStyle = tone.refusal ? REFUSED : HEARD;
  pen.lineWidth = 1.5;
  pen.setLineDash(tone.refusal ? [3, 3] : []);
  for (const hz of [tone.lowHz, tone.highHz]) {
    const top = y(hz + MARGIN_HZ);
    pen.strokeRect(left - 1, top, right - left + 2, y(hz - MARGIN_HZ) - top);
  }
  pen.font = tone.refusal ? "12px system-ui, sans-serif" : "bold 15px system-ui, sans-serif";
  pen.textAlign = "center";
  pen.fillText(tone.refusal ? `${tone.key}?` : tone.key, (left + right) / 2, TOP / 2 + 1);
}
