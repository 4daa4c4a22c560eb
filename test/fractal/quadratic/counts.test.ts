import { describe, expect, test } from 'vitest';
import { HARD_PLACES, PLACES, placeNamed, tilesOf, tileUrl } from '../../../bench/places.js';
import { startReference } from '../../../dist/fractal/quadratic/reference.js';
import { portableKernel } from '../../../dist/native/loader.js';
import { tileGrid } from '../../../dist/plane/tile.js';
import { blockOf, compute, kernel, patchOf, ruleOf, stableDifferences } from '../../support/compute.js';
import { descend } from '../../support/descend.js';
import { expectExact } from '../../support/expect-exact.js';
import { longIf } from '../../support/long.js';
import { somePixels } from '../../support/random.js';
import { ownServer, useServer } from '../../support/server.js';

const KERNELS = [kernel, portableKernel];

describe('tiles have the exact counts', () => {
  const server = useServer();

  describe.each(['own limit', 'auto'])('at the %s', (mode) => {
    test.each(PLACES)('of $name', longIf(mode === 'auto'), async (place) => {
      const query = mode === 'auto' ? '' : `?iterations=${place.iterations}`;
      const tiles = await Promise.all(tilesOf(place).map((tile) => server.rows(tileUrl(tile, `.csv${query}`))));
      const countAt = (column, row) => tiles[(column >> 8) + 2 * (row >> 8)][row & 255][column & 255];
      const withinLimit = (count) => (count > place.iterations ? 0 : count);
      expect(place.samples.map(([column, row]) => [column, row, withinLimit(countAt(column, row))])).toEqual(
        place.samples,
      );
    });
  });
});

describe.each(KERNELS)('the $name kernel has the exact counts', (own) => {
  test.each([...PLACES, ...HARD_PLACES])('of single pixels of $name', longIf(own === portableKernel), (place) => {
    const block = blockOf(place);
    const reference = startReference(block);
    const samples = place.samples.slice(0, 24);
    const rule = ruleOf({ iterations: place.iterations });
    expect(samples).toHaveLength(24);
    expect(
      samples.map(([column, row]) => [
        column,
        row,
        compute(own, patchOf(block, column, row), rule, { reference }).counts[0],
      ]),
    ).toEqual(samples);
  });
});

describe('counts are those of plain BigInt iteration', () => {
  // Doubles give way at zoom 40, squares of δ underflow near zoom 500, and δ itself near zoom 1,000.
  const ZOOMS = [38, 40, 41, 44, 95, 490, 510, 540, 1000, 1020, 1075];

  test.each([1, 2, 3])('on both sides of every change of method, down path %i', { tags: 'long' }, (seed) => {
    const start = [
      { z: 5, x: 15n, y: 12n },
      { z: 5, x: 10n, y: 15n },
      { z: 5, x: 17n, y: 13n },
    ][seed - 1];
    for (const tile of descend(kernel, start, ZOOMS, seed)) {
      const counts = expectExact(tile, { iterations: 100_000 }, somePixels(10, seed + tile.z));
      expect(new Set(counts).size, `the tile at zoom ${tile.z} is on the boundary`).toBeGreaterThan(1);
    }
  });

  test.each([900, 60])('on all sides of the tip at -2, at zoom %i', (z) => {
    const [x, y] = [2n ** BigInt(z - 2), 2n ** BigInt(z - 1)];
    // Left of the tip |c| > 2, by less than any double can show.
    expect(expectExact({ z, x: x - 1n, y }, { iterations: 5000 }, somePixels(10, z), true)).toEqual(
      new Array(10).fill(1),
    );
    expect(
      Math.min(...expectExact({ z, x, y: y - 1n }, { iterations: 5000 }, somePixels(30, z), true)),
    ).toBeGreaterThan(z / 2 - 5);
  });

  test('where the circle |c| = 2 crosses a deep tile', () => {
    const z = 200;
    // At 1.2 + 1.6i.
    const [x, y] = [(13n << BigInt(z)) / 20n, (3n << BigInt(z)) / 10n];
    expect(new Set(expectExact({ z, x, y }, { iterations: 100 }, somePixels(40, 1), true))).toEqual(new Set([1, 2]));
  });
});

test('the tip at -2 draws properly at zoom 900: a smooth field with the antenna in it, under any limit', () => {
  const grid = patchOf(tileGrid({ z: 900, x: 2n ** 898n - 1n, y: 2n ** 899n - 1n }), 224, 224, 64);
  for (const own of KERNELS) {
    const { counts, fractions, slopesX, slopesY } = compute(own, grid, ruleOf({ iterations: 2000 }));
    const smoothAt = (column) => counts[10 * 64 + column] + fractions[10 * 64 + column];
    expect(Math.abs(smoothAt(31) - smoothAt(32))).toBeLessThan(0.1);
    expect(Math.hypot(slopesX[31 * 64 + 60], slopesY[31 * 64 + 60])).toBeCloseTo(0.5, 1);
    const limited = compute(own, grid, ruleOf({ iterations: 50 }));
    expect(limited.counts[10 * 64 + 3] + limited.fractions[10 * 64 + 3]).toBeCloseTo(smoothAt(3), 2);
  }
});

describe('a reference orbit', () => {
  test.each(['morph-180', 'minibrot-107', 'minibrot-1012'])(
    'that lies far off %s and escapes early changes no stable pixel',
    (name) => {
      const place = placeNamed(name);
      const grid = patchOf(blockOf(place), 190, 190, 96);
      const rule = ruleOf({ iterations: place.iterations });
      const reference = startReference({
        ...grid,
        left: grid.left + (grid.stepRe << 25n),
        top: grid.top - 77_777n * grid.stepIm,
      });
      expect(stableDifferences(compute(kernel, grid, rule, { reference }), compute(kernel, grid, rule))).toEqual([]);
    },
  );

  test('is computed once for a screenful, and serves the next zoom steps', async () => {
    const server = await ownServer();
    const [{ z, x, y }] = tilesOf(placeNamed('morph-1157'));
    const around = [-3n, 0n, 3n].flatMap((right) => [-2n, 2n].map((down) => ({ z, x: x + right, y: y + down })));
    await Promise.all(around.map((tile) => server.bytes(tileUrl(tile))));
    for (const levels of [1n, 5n, 12n])
      await server.bytes(tileUrl({ z: z + Number(levels), x: x << levels, y: y << levels }));
    expect(await server.metric('reference_orbits_total')).toBe(1);
  });

  test('of a picture may come from any request: the order changes no stable pixel', async () => {
    const server = await ownServer();
    const place = placeNamed('morph-1157');
    const [tile] = tilesOf(place);
    // In these colours a pixel follows from its smooth count alone.
    const query = `.png?iterations=${place.iterations}&mapping=cyclic&shade=none&density=100`;
    const samples = place.samples.filter(([column, row]) => column < 256 && row < 256);
    const coloursAfter = async (first) => {
      server.renderer.clear();
      const before = await server.metric('reference_orbits_total');
      await server.bytes(tileUrl(first, query));
      const { at } = await server.pixels(tileUrl(tile, query));
      expect(await server.metric('reference_orbits_total'), 'both use one orbit').toBe(before + 1);
      return samples.flatMap(([column, row]) => at(column, row));
    };
    const alone = await coloursAfter(tile);
    expect(new Set(alone).size).toBeGreaterThan(10);
    for (const first of [
      { ...tile, x: tile.x + 900n },
      { z: tile.z - 9, x: tile.x >> 9n, y: tile.y >> 9n },
    ])
      expect(await coloursAfter(first)).toEqual(alone.map((channel) => expect.closeTo(channel, -1)));
  });
});
