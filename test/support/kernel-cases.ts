// What every instruction set is held to, here and under emulation.
import { readFileSync } from 'node:fs';
import { spreadOf } from '../../dist/color/resample.js';
import { portableKernel } from '../../dist/native/loader.js';
import { tileGrid } from '../../dist/plane/tile.js';
import { compute, distanceAt, miniatureOf, patchOf, ruleOf, shareEqual, stableDifferences, view } from './compute.js';

const read = (name) => JSON.parse(readFileSync(`test/data/${name}`, 'utf8'));
const places = read('places.json');
const whole = miniatureOf(places[0], 101);
const tip = patchOf(tileGrid({ z: 300, x: 2n ** 298n - 1n, y: 2n ** 299n - 1n }), 240, 240, 33);

export const KERNEL_CASES = [
  ...places.map((place) => [
    place.name,
    miniatureOf(place),
    ruleOf({ iterations: Math.min(place.iterations, 60_000) }),
  ]),
  ['the tip at -2', tip, ruleOf()],
  ['a Julia set', whole, ruleOf({ julia: [-0.8, 0.156] })],
  ['a Julia set of a point outside the circle', whole, ruleOf({ julia: [-2.2, 0.1] })],
  ['norm 1', whole, ruleOf({ norm: 1 })],
  ['norm inf at radius 1.5', whole, ruleOf({ norm: Number.POSITIVE_INFINITY, radius: 1.5 })],
  ['radius 1000', whole, ruleOf({ radius: 1000 })],
  ['a limit of 3', whole, ruleOf({ iterations: 3 })],
  ['the whole tricorn at power 5', miniatureOf(places[0], 45), ruleOf({ formula: 'tricorn', power: 5 })],
  [
    'a Celtic Julia set under norm 1',
    view('0.013', '0.02', -1, 45),
    ruleOf({ formula: 'celtic', julia: [-0.9, 0.1], norm: 1 }),
  ],
  ...read('formula-places.json').map(({ formula, power, iterations, ...place }) => [
    place.name,
    miniatureOf(place, 19),
    ruleOf({ formula, power, iterations }),
  ]),
];

const portableFields = new Map();

/** A case's fields for numbers, for a picture, and for one with a scalar derivative. The portable ones are computed once for all instruction sets. */
function fieldsOf(kernel, grid, rule) {
  if (kernel === portableKernel && portableFields.has(rule)) return portableFields.get(rule);
  const fields = [undefined, { pixelSide: 2 }, { pixelSide: 2, isScalar: true }].map((picture) =>
    compute(kernel, grid, { ...rule, picture }),
  );
  if (kernel === portableKernel) portableFields.set(rule, fields);
  return fields;
}

/** What differs between a native kernel and the portable one, in words. */
export function disagreements(kernel, grid, rule) {
  const [[expected, expectedPicture, expectedScalar], [actual, actualPicture, actualScalar]] = [
    portableKernel,
    kernel,
  ].map((each) => fieldsOf(each, grid, rule));
  const clear = [...expected.counts.keys()].filter((at) => expected.counts[at] > 0 && distanceAt(expected, at) > 0.1);
  const slopeError = (at) =>
    Math.hypot(actual.slopesX[at] - expected.slopesX[at], actual.slopesY[at] - expected.slopesY[at]) /
    distanceAt(expected, at);
  const isInside = ({ counts }) => counts.map((count) => (count === 0 ? 1 : 0));
  const checks = {
    counts: stableDifferences(expected, actual).length === 0,
    inside: shareEqual(isInside(expected), isInside(actual)) > 0.99,
    'counts without the derivative':
      shareEqual(actual.counts, compute(kernel, grid, { ...rule, slopes: false }).counts) > 0.99,
    'smooth counts': clear.every((at) => Math.abs(actual.fractions[at] - expected.fractions[at]) < 0.02),
    slopes: clear.every((at) => slopeError(at) < 0.05),
    colours: [true, false].every((relief) => colourError(kernel, 'colourSmooth', expected, relief) <= 2),
    resampling: [0.7, 2, 2.9, 4.4].every((step) => resamplingError(kernel, expected, step) <= 1),
    ...comparePictures(kernel, expectedPicture, actualPicture),
    'scalar resolving counts': isScalarAlike(expectedScalar, actualScalar),
    'scalar distances': haveLikeDistances(expectedScalar, actualScalar),
    'scalar beside whole': isScalarAlike(expectedPicture, actualScalar),
  };
  return Object.keys(checks).filter((name) => !checks[name]);
}

const resolvingAt = ({ counts, fractions }, at) => counts[at] && counts[at] + fractions[at];

/** To within what a quarter of a zoom level does. */
function isScalarAlike(expected, actual) {
  const isAlike = (at) =>
    Math.abs(resolvingAt(actual, at) - resolvingAt(expected, at)) <=
    1 + 0.25 * (expected.counts[at] && expected.paces[at]);
  return [...expected.counts.keys()].filter(isAlike).length > 0.97 * expected.counts.length;
}

/** C stops a sample in a thicket only at the end of a batch. It may escape before that, very near to the set. */
function haveLikeDistances(expected, actual) {
  const isAlike = (at) =>
    expected.counts[at] === 0 ||
    (distanceAt(expected, at) === 0 && distanceAt(actual, at) < 0.5) ||
    Math.abs(distanceAt(actual, at) - distanceAt(expected, at)) <= 0.02 + 0.1 * distanceAt(expected, at);
  return [...expected.counts.keys()].filter(isAlike).length > 0.97 * expected.counts.length;
}

function comparePictures(kernel, expected, actual) {
  // A walker is looked at after each move, and a sample in doubles after eight steps. The kernels change over apart.
  const slack = (at) => (expected.counts[at] > 0 && expected.fractions[at] < -50 ? 8 : 0.05);
  const isAlike = (at) =>
    Math.abs(resolvingAt(actual, at) - resolvingAt(expected, at)) <=
      slack(at) + 0.08 * (expected.counts[at] && expected.paces[at]) &&
    (expected.counts[at] === 0 || Math.abs(actual.paces[at] - expected.paces[at]) <= 0.05 + 0.08 * expected.paces[at]);
  return {
    'resolving counts': [...expected.counts.keys()].filter(isAlike).length > 0.97 * expected.counts.length,
    'the default look': [true, false].every((relief) => colourError(kernel, 'colourStructure', expected, relief) <= 3),
  };
}

const table = Int32Array.from({ length: 2048 }, (_, at) => 0x10101 * (Math.abs(at - 1024) >> 3) + 0x400020);
const lights = table.map((colour) => 0x808080 + ((colour >> 1) & 0x7f7f7f));
const shadows = table.map((colour, at) => ((colour >> 1) & 0x7f7f7f) | ((Math.abs(at - 1024) >> 4) << 24));

function colourError(kernel, loop, field, relief) {
  const recipe = {
    table,
    lights,
    shadows,
    offset: 0.3,
    density: 1.7,
    sampleWidth: 0.5,
    shaded: true,
    relief,
    hasFineInk: !relief,
  };
  const [expected, actual] = [portableKernel, kernel].map((painter) => {
    const out = new Int32Array(field.counts.length);
    painter[loop](field, recipe, out);
    return new Uint8Array(out.buffer);
  });
  return expected.reduce((most, byte, at) => Math.max(most, Math.abs(byte - actual[at])), 0);
}

/** The bytes of a field's smooth counts serve as a noisy picture. */
function resamplingError(kernel, { fractions, width, height }, step) {
  const source = { pixels: new Uint8Array(fractions.buffer, fractions.byteOffset, 3 * width * height), width, height };
  const [across, down] = [width, height].map((side) => Math.floor((side - 0.6) / step));
  const mapping = {
    columns: spreadOf(0.6, step, across, width),
    rows: spreadOf(0.2, step, down, height),
    opacity: 0.7,
  };
  const [expected, actual] = [portableKernel, kernel].map((painter) => {
    const pixels = new Uint8Array(3 * across * down).fill(99);
    painter.resample(source, mapping, { pixels, width: across, height: down });
    return pixels;
  });
  return expected.reduce((most, byte, at) => Math.max(most, Math.abs(byte - actual[at])), 0);
}
