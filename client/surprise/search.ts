// Finds a place as a person would. It descends by the counts to some ornament, and looks for the minibrot in that. On
// the way to a minibrot the ornament comes back doubled; a step aside there, and the next minibrot doubles all that.
import type { Field } from '../../src/fractal/field.js';
import { hasFolds } from '../../src/plane/formula.js';
import { requestField, ServerError, viewOf } from '../api.js';
import { type Camera, cameraAt, positionAt } from '../camera.js';
import { LIMITS } from '../limits.js';
import { findMinibrot, foldsOnTheWay } from '../nucleus.js';
import { setOf } from '../set.js';
import { type View, wholeSet } from '../state.js';
import { appealOf, isSmeared, spotIn } from './appeal.js';

/** The number of samples in a thumbnail: a small field of a view, by which the search judges that view. */
const SAMPLES = 6000;
/** A thumbnail has a fixed limit, so its cost is bounded. What needs more is black, and unappealing. */
const LIMIT = { least: 1500, timesCount: 12, most: 60_000 };
/** The search ends at the first place with this appeal. Its standard sinks to nothing over so long. */
const GOOD_ENOUGH = 0.8;
const PATIENCE_MS = 5000;
/** The pattern at the end of a way is worth this many times one that is met before. */
const BUILT = 1.5;

interface Thumbnail {
  readonly camera: Camera;
  readonly field: Field;
}

const between = (least: number, most: number) => least + (most - least) * Math.random();

function medianCount({ counts }: Field): number {
  const escaped = counts.filter(Boolean).sort();
  return escaped[escaped.length >> 1] ?? 0;
}

class Search {
  best?: { camera: Camera; worth: number };

  constructor(
    private readonly view: View,
    private readonly signal: AbortSignal,
  ) {}

  /** From the whole set down, until the way is lost. */
  async wander(): Promise<void> {
    let here = await this.descend(
      await this.thumbnail(wholeSet(this.view.style), 0),
      between(hasFolds(this.view.style) ? 4 : 8, 16),
    );
    for (let rounds = Math.ceil(between(1, 4)); here && rounds > 0; rounds--) {
      this.consider(here, 1 / BUILT);
      const doubled = await this.double(here, rounds === 1);
      if (rounds > 1) here = await this.descend(doubled ?? here, between(2, 5));
    }
  }

  private consider({ camera, field }: Thumbnail, weight: number): void {
    const worth = weight * appealOf(field);
    if (worth > (this.best?.worth ?? 0))
      this.best = { camera: { ...camera, zoom: Number(camera.zoom.toFixed(2)) }, worth };
  }

  private async thumbnail(camera: Camera, count: number): Promise<Thumbnail> {
    const { screen, style } = this.view;
    const width = Math.ceil(Math.sqrt((SAMPLES * screen.width) / screen.height));
    const limit = Math.min(LIMITS.maxIterations, LIMIT.most, LIMIT.least + LIMIT.timesCount * count);
    // Only a field in relief has directions.
    const parameters = viewOf(camera, screen, width, {
      ...setOf(style),
      shade: 'relief',
      iterations: `${Math.round(limit)}`,
    });
    return { camera, field: await requestField(parameters, this.signal) };
  }

  private async descend(from: Thumbnail, levels: number): Promise<Thumbnail | undefined> {
    const steps = Math.ceil(levels / 4);
    let here = from;
    for (let step = 0; step < steps; step++) {
      const [{ camera, field }, spot] = [here, spotIn(here.field, hasFolds(this.view.style))];
      const zoom = Math.min(LIMITS.maxZoom, camera.zoom + levels / steps);
      if (!spot) return undefined;
      const scale = this.view.screen.width / field.width;
      const offset = {
        x: scale * (spot.column + 0.5 - field.width / 2),
        y: scale * (spot.row + 0.5 - field.height / 2),
      };
      here = await this.thumbnail(
        { ...positionAt(camera, offset), zoom },
        field.counts[spot.row * field.width + spot.column],
      );
      if (isSmeared(here.field)) return undefined;
    }
    return here;
  }

  /** Gives the first of the places on the way to the view's minibrot, if it has one. */
  private async double({ camera, field }: Thumbnail, isLast: boolean): Promise<Thumbnail | undefined> {
    const { style } = this.view;
    if (style.julia) return undefined;
    const nucleus = await findMinibrot({ ...this.view, camera }, this.signal).catch((error) =>
      error instanceof ServerError && error.status === 404 ? undefined : Promise.reject(error),
    );
    if (!nucleus) return undefined;
    const folds = foldsOnTheWay(nucleus, camera.zoom, style).slice(0, 2);
    const zooms = (folds.length > 0 ? folds.map(({ zoom }) => zoom) : [nucleus.zoom - 2]).filter(
      (zoom) => zoom <= LIMITS.maxZoom,
    );
    const count = medianCount(field) + 2 * nucleus.period;
    const thumbnails = await Promise.all(zooms.map((zoom) => this.thumbnail(cameraAt(nucleus, zoom), count)));
    for (const each of thumbnails) this.consider(each, isLast ? 1 : 1 / BUILT);
    return thumbnails[0];
  }
}

/** Ends `searching` itself when it runs out of patience. */
export async function findSurprise(view: View, searching: AbortController): Promise<Camera> {
  const [started, search] = [performance.now(), new Search(view, searching.signal)];
  const late = new Error('no place worth seeing turned up in time; try again');
  // Over a slow link even the first way can take longer.
  const isOver = () => search.best || performance.now() - started > 4 * PATIENCE_MS;
  const timer = setInterval(() => isOver() && searching.abort(late), PATIENCE_MS);
  const standard = () => GOOD_ENOUGH * (1 - (performance.now() - started) / PATIENCE_MS);
  try {
    while (!search.best || search.best.worth < standard()) await search.wander();
  } catch (error) {
    if (error !== late || !search.best) throw error;
  } finally {
    clearInterval(timer);
  }
  return search.best.camera;
}
