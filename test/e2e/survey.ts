// Draws default pictures from random descents on every formula, and lists the least true and the slowest.
// usage: npm run survey [-- COUNT [SEED]]
import { examine, surveyTiles } from '../support/survey.js';

const [count = 500, seed = 1] = process.argv.slice(2).map(Number);
const LISTED = 6;
const OTHERS = { limit: 'a higher limit', moved: 'the view moved by half a tile', portable: 'the portable kernel' };

const findings = surveyTiles(count, seed).map((tile, at) => {
  if (process.stderr.isTTY) process.stderr.write(`\r${at} of ${count}`);
  return { ...examine(tile), pictures: undefined };
});

function list(title, figureOf) {
  console.log(`\n${title}`);
  for (const finding of findings.toSorted((a, b) => figureOf(b) - figureOf(a)).slice(0, LISTED))
    console.log(figureOf(finding).toFixed(1).padStart(9), finding.tile);
}

for (const [other, name] of Object.entries(OTHERS)) {
  list(`Against ${name}: the % of pixels that are black in one alone`, (finding) => 100 * finding[other].black);
  list(`Against ${name}: the worst patch of 8 x 8 pixels, out of 765`, (finding) => finding[other].patch);
}
list('The slowest, in ms', ({ milliseconds }) => milliseconds);
