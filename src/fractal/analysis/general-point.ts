// One point of any formula, or of a Julia set, from its own orbit in as much precision as that turns out to need.
import { decimalToFixed } from '../../plane/decimal.js';
import { fixedToNumber } from '../../plane/fixed.js';
import { formulaOf, isQuadratic } from '../../plane/formula.js';
import { BRINK, POINT, POINT_EXPONENT, POINT_MARGIN } from '../constants.js';
import { type Exact, GUARD_BITS, periodOf, startExact, stepExact, writePoint } from '../general/exact.js';
import { leaveAsEscapee } from '../general/plain.js';
import { exactJulia } from '../general/reference.js';
import { type State, stepPlain } from '../general/step.js';
import { NOTHING, normLog2, ONE } from '../general/table.js';
import { isWithin, type Rule } from '../rule.js';
import { stepEscapee } from '../settle.js';
import { describeEscape, type PointOrder, type PointReport, pointBits, UNDECIDED } from './report.js';

export interface GeneralProgress {
  exact?: Exact;
  /** The orbit is as good as that of a point 2 to this power away. */
  errorLog2?: number;
  count?: number;
  listed?: [number, number][];
  /** In place of all that, for a point in doubles. */
  plain?: Plain;
}

interface Plain {
  readonly state: State;
  iteration: number;
}

const STEPS_BETWEEN_PAUSES = { exact: 64, plain: 2 ** 16 };

/** A point's start, and what each step adds, in doubles. */
function inDoubles({ re, im, rule }: PointOrder): { start: State; drive: State } {
  const own = Float64Array.of(...[re, im].map((part) => fixedToNumber(decimalToFixed(part, 256), 256)), 1, 0, 0, 1);
  const other = Float64Array.of(...(rule.julia?.map(Number) ?? [0, 0]), 0, 0, 0, 0);
  return rule.julia ? { start: own, drive: other } : { start: other, drive: own };
}

/** Lists the rest of an orbit in doubles, until it outgrows them. */
export function continueOrbit(listed: [number, number][], order: PointOrder): Pick<PointReport, 'orbit'> {
  const { start: state, drive } = inDoubles(order);
  const formula = formulaOf(order.rule);
  state.set(listed.at(-1) ?? []);
  while (listed.length < order.orbit && Math.hypot(state[0], state[1]) ** formula.power < 1e300) {
    stepPlain(formula, state, drive);
    listed.push([state[0], state[1]]);
  }
  return order.orbit > 0 ? { orbit: listed } : {};
}

function start(order: PointOrder, errorLog2: number): Required<Omit<GeneralProgress, 'plain'>> {
  const { rule } = order;
  const formula = formulaOf(rule);
  const bits = GUARD_BITS - errorLog2 * (rule.julia ? formula.power : 1);
  const point = { re: decimalToFixed(order.re, bits), im: decimalToFixed(order.im, bits), bits };
  const move = { ...ONE, exponent: errorLog2 };
  const exact = rule.julia
    ? startExact(formula, exactJulia(rule.julia, bits), point, move, NOTHING)
    : startExact(formula, point, { re: 0n, im: 0n, bits }, NOTHING, move);
  return { exact, errorLog2, count: 0, listed: [] };
}

export function examineExactly(
  order: PointOrder,
  progress: GeneralProgress,
  shouldPause: () => boolean,
): PointReport | 'paused' {
  const { iterations, radius } = order.rule;
  const own = Object.assign(progress, { ...start(order, -Math.ceil(pointBits(order.re, order.im))), ...progress });
  const report = (facts: Omit<PointReport, 'iterations'>) => ({
    ...facts,
    iterations,
    ...continueOrbit(own.listed, order),
  });
  const point = new Float64Array(POINT);
  writePoint(own.exact, point, 0);
  for (let steps = 1; own.count > 0 || own.exact.length < iterations; steps++) {
    const { exact, errorLog2 } = own;
    stepExact(exact, point, 0);
    const size = writePoint(exact, point, 0);
    const [x, y] = [0, 1].map((part) => point[part] * 2 ** point[POINT_EXPONENT]);
    if (own.listed.length < order.orbit) own.listed.push([x, y]);
    if (point[POINT_MARGIN] < 0) own.count ||= exact.length;
    if (own.count > 0 && (size > 4 + 4 * BRINK || point[POINT_MARGIN] >= 0)) {
      if (normLog2(exact.slope) > 0 && -errorLog2 < order.mostBits) {
        writePoint(Object.assign(own, start(order, 2 * errorLog2)).exact, point, 0);
        continue;
      }
      const [[a, b, c, d], exponent] = [exact.slope.matrix, exact.slope.exponent - errorLog2];
      const drive = inDoubles(order).drive.map((part, at) => (at < 2 ? part : part && 2 ** -exponent));
      const escapee = leaveAsEscapee(exact.formula, Float64Array.of(x, y, a, c, b, d), drive, exact.length, radius);
      return report(describeEscape(own.count, escapee, exponent, order.rule));
    }
    const period = periodOf(exact);
    if (period && own.count === 0) return report({ ...UNDECIDED, period: order.rule.julia ? null : period });
    if (steps % STEPS_BETWEEN_PAUSES.exact === 0 && shouldPause()) return 'paused';
  }
  return report(UNDECIDED);
}

/** Other escape tests are drawn in doubles, and so are their points. */
export function examineInDoubles(
  order: PointOrder,
  progress: GeneralProgress,
  shouldPause: () => boolean,
): PointReport | 'paused' {
  const { rule } = order;
  const { start: state, drive } = inDoubles(order);
  const advance = isQuadratic(rule) ? advanceQuadratic : advanceGeneral;
  progress.plain ??= { state, iteration: 0 };
  const z = progress.plain;
  while (z.iteration < rule.iterations) {
    if (advance(z, drive, rule, Math.min(rule.iterations, z.iteration + STEPS_BETWEEN_PAUSES.plain))) break;
    if (shouldPause()) return 'paused';
  }
  const rest = { iterations: rule.iterations, ...continueOrbit([], order) };
  if (isWithin(rule, z.state[0], z.state[1])) return { ...UNDECIDED, ...rest };
  const escapee = leaveAsEscapee(formulaOf(rule), z.state, drive, z.iteration, rule.radius);
  return { ...describeEscape(z.iteration, escapee, 0, rule), ...rest };
}

/** Steps up to `until`. Returns true once z has escaped, or is back at the very same doubles and so goes round for ever. */
function advanceGeneral(z: Plain, drive: State, rule: Rule, until: number): boolean {
  const [formula, { state }] = [formulaOf(rule), z];
  const [x, y] = state;
  while (z.iteration < until) {
    stepPlain(formula, state, drive);
    z.iteration++;
    if (!isWithin(rule, state[0], state[1]) || (state[0] === x && state[1] === y)) return true;
  }
  return false;
}

/** The same for z² + c, whose derivative is one complex number, at several times the speed. */
function advanceQuadratic(plain: Plain, [cx, cy, drive]: State, rule: Rule, until: number): boolean {
  const [x, y, dx, dy] = plain.state;
  const z = { x, y, dx, dy, cx, cy, drive, iteration: plain.iteration };
  let isOver = false;
  while (!isOver && z.iteration < until) {
    stepEscapee(z);
    isOver = !isWithin(rule, z.x, z.y) || (z.x === x && z.y === y);
  }
  plain.state.set([z.x, z.y, z.dx, z.dy, -z.dy, z.dx]);
  plain.iteration = z.iteration;
  return isOver;
}
