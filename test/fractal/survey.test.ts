// Default pictures on every formula: a small survey, and the places where a larger one found faults.
import { describe, expect, test } from 'vitest';
import { nativeKernels } from '../../dist/native/loader.js';
import { subgrid } from '../../dist/plane/grid.js';
import { compute, kernel, stepsPerSample } from '../support/compute.js';
import { differenceOf, draw, jobOf, patchAt, reader } from '../support/pictures.js';
import { examine, surveyTiles } from '../support/survey.js';

const blackShareOf = ({ counts }) => counts.filter((count) => count === 0).length / counts.length;

test('tiles of random descents hold against a higher limit, a moved view and the portable kernel', {
  tags: 'long',
}, () => {
  for (const tile of surveyTiles(60, 7, 45)) {
    const { limit, moved, portable } = examine(tile, 64);
    expect.soft(Math.max(limit.black, moved.black, portable.black), tile).toBeLessThan(0.03);
    expect.soft(Math.max(limit.patch, moved.patch, portable.patch), tile).toBeLessThan(100);
  }
});

test('a chaotic area whose orbits escape slowly is not left black', () => {
  const job = patchAt('15/16972/20481?formula=buffalo&power=6', 0, 0, 64);
  const exact = compute(kernel, job.grid, { ...job.rule, picture: undefined, auto: false, iterations: 400_000 });
  expect(blackShareOf(exact)).toBeLessThan(0.01);
  expect(blackShareOf(draw(job))).toBeLessThan(0.01);
});

test('the Tricorn is black where its counts are, though its components are narrower than a pixel', () => {
  const job = patchAt('9/230/226?formula=tricorn&power=3', 32, 96, 64);
  const exact = compute(kernel, job.grid, { ...job.rule, picture: undefined, auto: false, iterations: 100_000 });
  const { counts } = draw(job);
  expect(blackShareOf(exact)).toBeGreaterThan(0.8);
  expect(counts.filter((count, at) => count > 0 && exact.counts[at] === 0).length).toBeLessThan(0.01 * counts.length);
});

describe('lattices that neither grow nor find a cycle do not keep the rounds going', () => {
  const shield = reader.image('png', {
    formula: 'celtic',
    re: '-1.737537385840228',
    im: '-0.006561993547853',
    zoom: '28.5',
    width: '1200',
    height: '630',
  });

  test.each([
    [
      'in the Celtic set',
      { ...shield, grid: subgrid(shield.grid, { column: 512, row: 256, width: 256, height: 256 }, 1) },
    ],
    ['in the Burning Ship', patchAt('33/4378868825/5279069838?formula=burning-ship&power=6', 160, 160, 96)],
  ])('%s', (_name, job) => {
    const picture = draw(job);
    expect(blackShareOf(picture)).toBeGreaterThan(0.03);
    expect(picture.progress.rounds.stage).toBe('done');
    expect(stepsPerSample(picture)).toBeLessThan(2 ** 17);
  });
});

describe.each(nativeKernels())('$name draws no dark rectangles where a long batch has escapes', (own) => {
  const tricorn = {
    formula: 'tricorn',
    power: '3',
    re: '-0.451907416689209640',
    im: '0.378295465239716577',
    zoom: '42',
  };

  test.each([
    ['the Tricorn', reader.image('png', { ...tricorn, width: '256', height: '256' })],
    ['power 4', jobOf('30/487637986/474797344?power=4')],
  ])('in %s', (_name, job) => {
    // Such a rectangle is the samples that share some vectors, and those are others in a moved view.
    const moved = { ...job, grid: subgrid(job.grid, { column: 24, row: 40, width: 232, height: 216 }, 1) };
    expect(differenceOf(draw(job, own), draw(moved, own), 24, 40).patch).toBeLessThan(40);
  });
});
