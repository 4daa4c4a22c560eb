import { createInterface } from 'node:readline/promises';
import { parseCoordinates } from '../input/coordinates.js';
import { InputError } from '../input/input-error.js';
import { type Parameter, readParameter } from '../input/parameter.js';
import { FORMULAS } from '../plane/formula.js';
import { type Medium, TEXT } from '../plane/view.js';
import { say } from './messages.js';

/** The colour depth of standard output in bits, or 1 if it has fewer than 256 colours. */
export function colourDepth(): number {
  const depth = process.stdout.isTTY ? process.stdout.getColorDepth() : 1;
  return depth >= 8 ? depth : 1;
}

/** In colour a character holds two pixels, one above the other. */
export function terminalMedium(inColour: boolean, onScreen: boolean): Medium {
  if (!onScreen || !process.stdout.isTTY) return TEXT;
  const [columns, rows] = [process.stdout.columns || 80, (process.stdout.rows || 24) - 2];
  return { width: columns, height: Math.max(1, rows) * (inColour ? 2 : 1), cellShape: inColour ? 1 : 2 };
}

export function inHalfBlocks(pixels: Uint8Array, width: number, depth: number): string {
  const colour = (pixel: number) => {
    const channels = [...pixels.subarray(3 * pixel, 3 * pixel + 3)];
    if (depth > 8) return `2;${channels.join(';')}`;
    // The 256-colour palette has a cube with the levels 0, 95, 135, 175, 215, 255.
    return `5;${16 + channels.reduce((index, channel) => 6 * index + (channel < 48 ? 0 : Math.max(1, Math.round((channel - 55) / 40))), 0)}`;
  };
  let text = '';
  for (let top = 0; 3 * top < pixels.length; top += 2 * width) {
    const hasLower = 3 * (top + width) < pixels.length;
    for (let at = top; at < top + width; at++)
      text += `\x1b[38;${colour(at)}${hasLower ? `;48;${colour(at + width)}` : ''}m▀`;
    text += '\x1b[0m\n';
  }
  return text;
}

/** Asks for a view, again and again until each answer can be read. */
export async function askForView(zoom: Parameter<number | undefined>): Promise<Record<string, string | undefined>> {
  if (!process.stdin.isTTY)
    throw new InputError('interactive', '--interactive needs a terminal; give --re, --im and --zoom instead');
  const prompt = createInterface({ input: process.stdin, output: process.stderr });
  const leave = () => process.exit(130);
  prompt.once('SIGINT', leave).once('close', leave);
  async function ask<Value>(question: string, read: (answer: string) => Value): Promise<Value> {
    for (;;) {
      try {
        return read((await prompt.question(question)).trim());
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        say(error.message);
      }
    }
  }
  const { re } = FORMULAS.mandelbrot.outline;
  const centre = await ask(`Centre, such as -0.75+0.1i [${re}]: `, (answer) => parseCoordinates(answer || re));
  const level = await ask('Zoom, each step halving the view [fit the whole set]: ', (answer) =>
    readParameter('zoom', zoom, answer || undefined),
  );
  prompt.off('close', leave).close();
  return { ...centre, zoom: level?.toString() };
}
