import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Arena } from '../../dist/memory/arena.js';
import { Memory } from '../../dist/memory/memory.js';
import { roomyTable, withWorkspace } from '../../dist/memory/workspace.js';

const MEGABYTE = 2 ** 20;
const memoryOf = (bounds) => new Memory({ workers: 1, countCache: 3, orbitCache: 64, ...bounds });

test('an arena never gives the same byte to two holders, and takes all back', () => {
  const moves = fc.array(fc.record({ size: fc.integer({ min: 1, max: 5000 }), frees: fc.option(fc.nat()) }), {
    maxLength: 60,
    size: 'max',
  });
  fc.assert(
    fc.property(moves, (all) => {
      const [arena, held] = [new Arena(8192), []];
      const free = ({ slot, mark, release }) => {
        expect(slot.bytes.every((byte) => byte === mark)).toBe(true);
        release();
      };
      for (const [mark, { size, frees }] of all.entries()) {
        const slot = arena.take(size);
        slot.bytes.fill(mark);
        held.push({ slot, mark, release: slot.hold() });
        if (frees !== null) free(...held.splice(frees % held.length, 1));
      }
      held.forEach(free);
      expect(arena.used).toBe(0);
    }),
  );
});

describe('a cache', () => {
  test('loses the least recently used, but none that is in use, and their slots are used again', () => {
    const { fields, arenas } = memoryOf();
    const add = (key) => fields.add(key, {}, arenas.fields.take(MEGABYTE)).hold();
    add('in use');
    for (let key = 0; key < 500; key++) {
      add(key)();
      fields.get(0);
    }
    expect([...fields.entries.keys()]).toEqual(['in use', 498, 499, 0]);
    expect([arenas.fields.used, arenas.fields.allocated]).toEqual([4 * MEGABYTE, 40 * MEGABYTE]);
  });

  test('of unfinished work makes room at the cost of whoever has most in it, and keeps what took longest', () => {
    const { unfinished, arenas } = memoryOf();
    for (const [key, spentMs] of Object.entries({ a1: 9000, a2: 5000, a3: 7000, b1: 30 })) {
      const entry = unfinished.add(key, {}, arenas.workspaces.take(18 * MEGABYTE));
      Object.assign(entry, { client: key[0], spentMs }).hold()();
    }
    expect([...unfinished.entries.keys()]).toEqual(['a1', 'a3', 'b1']);
  });
});

describe('an orbit that grows', () => {
  function grow(memory, key, megabytes) {
    const entry = memory.orbits.add(key, {}, memory.startOrbit());
    const release = entry.hold();
    while (entry.slot.size < megabytes * MEGABYTE) {
      const slot = memory.enlarge(Object.assign(entry, { wantedBytes: entry.slot.size + 8 }));
      if (!slot) return undefined;
      entry.moveTo(slot);
    }
    return release;
  }

  test('takes the place of those that are not in use, so twice the cache size is all that they ever take', () => {
    const memory = memoryOf();
    for (const [key, megabytes] of [3, 40, 20, 64, 5, 33, 64].entries()) grow(memory, key, megabytes)();
    expect(memory.arenas.orbits.allocated).toBe(128 * MEGABYTE);
  });

  test('evicts none while all fit in the cache', () => {
    const memory = memoryOf({ orbitCache: 256 });
    for (const [key, megabytes] of [10, 10, 10, 10, 10, 10, 130].entries()) {
      const release = grow(memory, key, megabytes);
      memory.orbits.get(key).slot.shorten(megabytes * MEGABYTE);
      release();
    }
    expect(memory.orbits.entries.size).toBe(7);
  });

  test('finds no room if it is long and two others of the greatest length are in use, while a short one is not', () => {
    const memory = memoryOf({ limitsOrbits: true });
    const outcomes = [64, 64, 20, 8].map((megabytes, key) => grow(memory, key, megabytes) !== undefined);
    expect(outcomes).toEqual([true, true, false, true]);
  });

  test('never moves over the table that a piece is reading', () => {
    const memory = memoryOf();
    const entry = memory.orbits.add('key', {}, memory.startOrbit());
    entry.hold();
    const [read, release] = [entry.slot, entry.slot.hold()];
    const slot = memory.enlarge(Object.assign(entry, { wantedBytes: 2 * MEGABYTE }));
    expect([slot.bytes.byteOffset, read.isIntact]).toEqual([read.size, true]);
    entry.moveTo(slot);
    release();
    expect(read.isIntact).toBe(false);
  });

  test('waits for a larger slot, and then has its numbers there, followed by zeros', () => {
    const bytes = new Uint8Array(new SharedArrayBuffer(256)).fill(7);
    const small = { bytes: bytes.subarray(64, 88), used: 0 };
    const table = withWorkspace(small, () => roomyTable(Float64Array.of(1, 2), 3, 100));
    expect([withWorkspace(small, () => roomyTable(table, 11, 100)), small.wantedBytes]).toEqual(['wait', 88]);
    const moved = withWorkspace({ bytes, used: 0 }, () => roomyTable(table, 11, 100));
    expect([[...moved], moved.byteOffset]).toEqual([[1, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0], 0]);
    expect(roomyTable(moved, 13, 100)).toBe('full');
  });
});
