// The tones of a palette are the three lookup tables that mapping=structure uses: the plain colours, the lightened ones
// beside the set, and the shadows in a thicket.
import { clampChroma, modeOklch, useMode } from 'culori/fn';
import { LRUCache } from 'lru-cache';
import { channelsOf, colourTable, pack } from './gradient.js';
import { smoothstep } from './lighting.js';
import { WHOLE_LIGHT } from './look.js';
import type { Recipe } from './painter.js';

export type Tones = Pick<Recipe, 'table' | 'lights' | 'shadows'>;

/** The constants of the tones that differ between render versions. */
interface Tuning {
  /** Beside the set a dark colour gains up to this much lightness, so that filaments stand out from it. */
  readonly lift: number;
  /** A thicket's colour is this share of the lightened colour, and the rest is shadow. */
  readonly light: number;
  /**
   * That share varies by this much either way along the palette, so that a thicket shows light and shade even in a
   * palette of constant lightness.
   */
  readonly sway: number;
}

export const TUNINGS = {
  2: { lift: 0, light: 0.3, sway: 0 },
  3: { lift: 0.42, light: 0.36, sway: 0.25 },
} satisfies Record<number, Tuning>;

/**
 * The number of times that a thicket's share of light rises and falls in one cycle of the palette. One peak is at the
 * palette's darkest colour.
 */
const SWAYS = 3;

const toOklch = useMode(modeOklch);

type Oklch = readonly [lightness: number, chroma: number, hue: number];

function unpacked(colour: number): Oklch {
  const [r, g, b] = [0, 8, 16].map((shift) => ((colour >> shift) & 255) / 255);
  const { l, c, h = 0 } = toOklch({ mode: 'rgb', r, g, b });
  return [l, c, h];
}

function packed([l, c, h]: Oklch): number {
  return pack(channelsOf(clampChroma({ mode: 'oklch', l, c, h }, 'oklch')));
}

function lightOf([l, c, h]: Oklch, lift: number): Oklch {
  const gain = Math.min(lift, Math.max(0, 1 - l / 0.95) ** 2);
  return [l + gain, c * (1 + gain / 2), h];
}

/**
 * A colour in shadow as a painter would mix it: darker but no greyer, with yellows shifted to red and greens to blue.
 */
function shadowOf([l, c, h]: Oklch): Oklch {
  const near = (hue: number) => Math.exp(-(((h - hue) / 45) ** 2));
  const chroma = 0.9 * c + 1.6 * Math.min(c, 0.03) * smoothstep(0.6, 0.95, l);
  return [Math.min(0.92 * l, 0.15 + 0.54 * l), chroma, h - 36 * near(85) + 28 * near(170)];
}

/**
 * Maps a table, calling `toneOf` once for each run of equal entries. Most entries equal their neighbour, and the
 * explorer makes new tones for every frame while a colour is dragged.
 */
function mapRuns<Tone>(table: Int32Array, toneOf: (colour: Oklch) => Tone): Tone[] {
  const tones: Tone[] = [];
  for (let at = 0; at < table.length; at++)
    tones.push(table[at] === table[at - 1] ? tones[at - 1] : toneOf(unpacked(table[at])));
  return tones;
}

function createTones(table: Int32Array, { lift, light, sway }: Tuning): Tones {
  const tones = mapRuns(table, (colour) => ({
    lightness: colour[0],
    lit: packed(lightOf(colour, lift)),
    shadow: packed(shadowOf(colour)),
  }));
  const darkest = tones.reduce((least, { lightness }, at) => (lightness < tones[least].lightness ? at : least), 0);
  const shareAt = (at: number) => light + sway * Math.cos((2 * Math.PI * SWAYS * (at - darkest)) / table.length);
  return {
    table,
    lights: Int32Array.from(tones, ({ lit }) => lit),
    shadows: Int32Array.from(tones, ({ shadow }, at) => shadow | (Math.round(WHOLE_LIGHT * shareAt(at)) << 24)),
  };
}

const kept = new LRUCache<string, Tones>({ max: 32 });

export function tonesOf(palette: string, version: keyof typeof TUNINGS): Tones {
  const key = `${palette} ${version}`;
  const tones = kept.get(key) ?? createTones(colourTable(palette, true), TUNINGS[version]);
  kept.set(key, tones);
  return tones;
}
