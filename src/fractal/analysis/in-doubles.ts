// Follows one point of any formula in plain doubles, where point.ts does not use high precision.
import { formulaOf, isQuadratic } from '../../plane/formula.js';
import { leaveAsEscapee } from '../general/direct.js';
import { type State, stepDirect } from '../general/step.js';
import { inDoubles } from '../general/trace.js';
import { describeEscape, type PointFacts, type PointOrder, type PointReport, UNDECIDED } from '../point-report.js';
import { stepEscapee } from '../rounds/settle.js';
import { isWithin, type Rule } from '../rule.js';

export interface DirectTrace {
  readonly state: State;
  readonly addend: State;
  iteration: number;
}

const STEPS_PER_CALL = 2 ** 16;

/** Lists the rest of an orbit in doubles, until it outgrows them. */
export function continueOrbit(listed: [number, number][], order: PointOrder): Pick<PointReport, 'orbit'> {
  const { start: state, addend } = inDoubles(order);
  const formula = formulaOf(order.rule);
  state.set(listed.at(-1) ?? []);
  while (listed.length < order.orbit && Math.hypot(state[0], state[1]) ** formula.power < 1e300) {
    stepDirect(formula, state, addend);
    listed.push([state[0], state[1]]);
  }
  return order.orbit > 0 ? { orbit: listed } : {};
}

export function startDirect(order: PointOrder): DirectTrace {
  const { start, addend } = inDoubles(order);
  return { state: start, addend, iteration: 0 };
}

/** Follows the point for STEPS_PER_CALL steps. Returns undefined until z has escaped, repeated or reached the limit. */
export function followDirect(z: DirectTrace, { rule }: PointOrder): PointFacts | undefined {
  const advance = isQuadratic(rule) ? advanceQuadratic : advanceGeneral;
  const isOver = advance(z, z.addend, rule, Math.min(rule.iterations, z.iteration + STEPS_PER_CALL));
  if (!isOver && z.iteration < rule.iterations) return undefined;
  if (isWithin(rule, z.state[0], z.state[1])) return UNDECIDED;
  const escapee = leaveAsEscapee(formulaOf(rule), z.state, z.addend, z.iteration, rule.radius);
  return describeEscape(z.iteration, escapee, 0, rule);
}

/** Steps up to `until`. Returns true once z has escaped, or has returned exactly to its start and so never will. */
function advanceGeneral(z: DirectTrace, addend: State, rule: Rule, until: number): boolean {
  const [formula, { state }] = [formulaOf(rule), z];
  const [x, y] = state;
  while (z.iteration < until) {
    stepDirect(formula, state, addend);
    z.iteration++;
    if (!isWithin(rule, state[0], state[1]) || (state[0] === x && state[1] === y)) return true;
  }
  return false;
}

/** The same for z² + c, whose derivative is one complex number, at several times the speed. */
function advanceQuadratic(trace: DirectTrace, [cx, cy, addend]: State, rule: Rule, until: number): boolean {
  const [x, y, dx, dy] = trace.state;
  const z = { x, y, dx, dy, cx, cy, addend, iteration: trace.iteration };
  let isOver = false;
  while (!isOver && z.iteration < until) {
    stepEscapee(z);
    isOver = !isWithin(rule, z.x, z.y) || (z.x === x && z.y === y);
  }
  trace.state.set([z.x, z.y, z.dx, z.dy, -z.dy, z.dx]);
  trace.iteration = z.iteration;
  return isOver;
}
