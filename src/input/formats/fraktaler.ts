// The .f3.toml files of Fraktaler 3, which leave out what is at its default.
import { type FormulaName, formulaFolding } from '../../plane/formula.js';
import { IDENTITY, MIRROR, product, rotation, stretching } from '../../plane/warp.js';
import { quote } from '../input-error.js';
import type { Location } from '../location.js';
import { changedOf, heightAtZoom, locationOf, numberIn, otherFormula, type Settings, settingsOf } from './foreign.js';

export function isFraktaler(settings: Settings): boolean {
  return (
    settings.get('program') === 'fraktaler-3' ||
    [...settings.keys()].some((name) => /^(location|bailout|formula)\./.test(name))
  );
}

export function readFraktaler(settings: Settings, maxIterations: number): Location {
  const setting = settingsOf(settings);
  const [turn, amount, angle] = ['rotate', 'stretch_amount', 'stretch_angle'].map((name) =>
    numberIn(setting(`transform.${name}`, '0')),
  );
  const reflects = settings.get('transform.reflect') === 'true';
  const { formula, power } = formulaIn(settings);
  return locationOf(
    {
      re: setting('location.real', '0'),
      im: setting('location.imag', '0'),
      heightLog2: heightAtZoom(setting('location.zoom', '1')),
      matrix: product(
        rotation(reflects ? -turn : turn),
        stretching(2 ** (amount / 100), angle),
        reflects ? MIRROR : IDENTITY,
      ),
      iterations: setting('bailout.iterations', '1024'),
      formula,
      power: ['power', `${power}`],
      ignored: changedOf(settings, { 'transform.exponential_map': 'false' }),
    },
    maxIterations,
  );
}

interface Line {
  readonly formula: FormulaName;
  readonly power: number;
}

/** The file's formula. Fraktaler 3 cycles through several lines of formula, and only equal lines can be drawn here. */
function formulaIn(settings: Settings): Line {
  const prefixes = new Set([...settings.keys()].flatMap((name) => /^formula\.(\d+\.)?/.exec(name)?.[0] ?? []));
  const lines = [...prefixes].map((prefix) => lineAt(settings, prefix));
  if (new Set(lines.map((line) => JSON.stringify(line))).size > 1)
    throw otherFormula(`a hybrid of ${lines.length} formulas`);
  return lines[0] ?? { formula: 'mandelbrot', power: 2 };
}

const FOLD = '(?:(?:abs|neg)[xy] )*';
const OPCODES = new RegExp(`^(${FOLD})(store )?((?:sqr |mul )+)(${FOLD})add$`);

function lineAt(settings: Settings, prefix: string): Line {
  const opcodes = settings.get(`${prefix}opcodes`)?.trim().replace(/\s+/g, ' ');
  if (opcodes) {
    const [, before, store, raising, after] = OPCODES.exec(opcodes) ?? [];
    // Without `store`, `mul` takes z as it was before the folds.
    const isPower = raising !== undefined && !(before && !store && raising.includes('mul'));
    const steps = isPower ? raising.trim().split(' ') : [];
    const power = steps.reduce((degree, step) => (step === 'sqr' ? 2 * degree : degree + 1), 1);
    const formula = isPower ? formulaWith(before, power, after) : undefined;
    if (formula) return { formula, power };
    throw otherFormula(`opcodes ${quote(opcodes)}`);
  }
  const power = numberIn(settingsOf(settings)(`${prefix}power`, '2'));
  const folds = ['abs_x', 'abs_y', 'neg_x', 'neg_y'].filter((name) => settings.get(prefix + name) === 'true');
  const formula = formulaWith(folds.join(' ').replaceAll('_', ''), power, '');
  if (formula) return { formula, power };
  throw otherFormula(`${folds.join(' and ')} at power ${power}`);
}

/** The formula with these opcodes before and after its power. */
function formulaWith(before: string, power: number, after: string): FormulaName | undefined {
  const [x, y, real, imaginary] = [before, after].flatMap((opcodes) =>
    ['x', 'y'].map((part) => {
      const runs = opcodes.split(`abs${part}`);
      const negations = runs[runs.length - 1].split(`neg${part}`).length - 1;
      return { isFolded: runs.length > 1, isNegated: negations % 2 === 1 };
    }),
  );
  // An even power does not notice that both parts have changed their signs, and an odd one passes that on.
  const flips = x.isNegated && power % 2 !== 0;
  const isReNegated = real.isNegated !== (flips && !real.isFolded);
  const isImNegated = imaginary.isNegated !== (flips && !imaginary.isFolded);
  if (isReNegated || (isImNegated && imaginary.isFolded)) return undefined;
  // Conjugating before the power equals conjugating after it, and has no effect if the imaginary part is then folded.
  const conjugates = !imaginary.isFolded && (x.isNegated !== y.isNegated) !== isImNegated;
  const folds = {
    foldsX: x.isFolded,
    foldsY: y.isFolded,
    conjugates,
    foldsRe: real.isFolded,
    foldsIm: imaginary.isFolded,
  };
  return formulaFolding(folds, power);
}
