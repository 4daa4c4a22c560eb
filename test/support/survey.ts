// A survey of default pictures at places that nobody chose. Each is held against three other ways to draw it.
import fc from 'fast-check';
import { portableKernel } from '../../dist/native/loader.js';
import { FORMULA_NAMES, POWERS } from '../../dist/plane/formula.js';
import { coarsen, subgrid } from '../../dist/plane/grid.js';
import { compute, kernel, stepsPerSample } from './compute.js';
import { differenceOf, draw, jobOf } from './pictures.js';

const LEVELS = 3;
const SIDE = 32;

/** Tiles on the way down from the whole plane, each around a sample with a high count in the one before. */
function descent(set, deepest, shares) {
  const tiles = [];
  for (let [z, x, y] = [0, 0n, 0n]; z < deepest; tiles.push(`${z}/${x}/${y}?${set}`)) {
    const { grid, rule } = jobOf(`${z}/${x}/${y}?${set}&iterations=30000`);
    const { counts } = compute(kernel, coarsen(grid, SIDE), { ...rule, picture: undefined, slopes: false });
    const escaped = [...counts.keys()].filter((at) => counts[at] > 0).sort((a, b) => counts[b] - counts[a] || a - b);
    if (new Set(counts).size < 3) break;
    const at = escaped[Math.floor(0.05 * shares[tiles.length] * escaped.length)];
    const within = (index, sample) => (index << BigInt(LEVELS)) + BigInt((sample << LEVELS) >> Math.log2(SIDE));
    [z, x, y] = [z + LEVELS, within(x, at % SIDE), within(y, Math.floor(at / SIDE))];
  }
  return tiles;
}

/** A c near the edge of a set, whose Julia set is therefore intricate. */
function juliaOf(set, shares) {
  const [z, x, y] = descent(set, 9, shares).at(-1).split('?')[0].split('/').map(Number);
  const { grid } = jobOf(`${z}/${x}/${y}`);
  return [grid.left, grid.top].map((part) => Number(part) / 2 ** grid.bits).join();
}

/** The formulas take turns. Half of the descents are at power 2 or 3, and every fourth is in a Julia set. */
export function surveyTiles(count, seed, deepest = 60) {
  const share = fc.noBias(fc.nat(9999)).map((value) => value / 10_000);
  const draws = fc.sample(fc.array(share, { minLength: 64, maxLength: 64 }), { numRuns: count, seed });
  const tiles = [];
  for (let at = 0; tiles.length < count; at++) {
    const [forPower, ...shares] = draws[at];
    const power = POWERS.least + Math.floor(forPower * (at % 2 ? POWERS.most - POWERS.least + 1 : 2));
    const set = `formula=${FORMULA_NAMES[at % FORMULA_NAMES.length]}&power=${power}`;
    const way = descent(at % 8 > 5 ? `${set}&julia=${juliaOf(set, shares.slice(-3))}` : set, deepest, shares);
    tiles.push(...way.filter((_, level) => level % 3 === at % 3));
  }
  return tiles.slice(0, count);
}

/** How a tile's default picture differs from each of the others, and what it took. */
export function examine(tile, side = 256) {
  const whole = jobOf(tile);
  const partAt = (column, row, width) => subgrid(whole.grid, { column, row, width, height: width }, 1);
  const job = { ...whole, grid: partAt(0, 0, side) };
  const started = process.cpuUsage();
  const picture = draw(job);
  const { user, system } = process.cpuUsage(started);
  const until = picture.progress.rounds?.round.until ?? 1;
  const limited = (iterations) => ({ ...job.rule, auto: false, iterations: Math.min(iterations, 2 ** 30) });
  const isCostly = stepsPerSample(picture) > 2 ** 14;
  // Sixteen times as far as `auto` went, unless that would take minutes.
  const generous = draw({ ...job, rule: limited(until * (isCostly ? 2 : 16)) });
  const moved = draw({ ...job, grid: partAt(side / 2, side / 2, side) });
  // The portable kernel is some tens of times as slow, so it draws only a part.
  const small = {
    ...job,
    grid: partAt((3 * side) / 8, (3 * side) / 8, isCostly ? 16 : side / 4),
    rule: limited(until),
  };
  return {
    tile,
    pictures: { picture, generous, moved },
    milliseconds: (user + system) / 1000,
    steps: stepsPerSample(picture),
    limit: differenceOf(picture, generous),
    moved: differenceOf(picture, moved, side / 2, side / 2),
    portable: differenceOf(draw(small), draw(small, portableKernel)),
  };
}
