// One step of any formula in doubles, with its derivative d:
//
//   w = fold(z),  z <- fold(w^p) + c,  d <- fold(p w^(p-1) fold(d)) + addend
//
// p is the formula's power. A fold takes the absolute value of a real or an imaginary part. Each formula has its own
// set of them, and may conjugate z too, which fold() here includes. Neither is analytic, so d is a 2 x 2 matrix. Its
// columns `right` and `up` are the changes of z per sample in those directions, and the addend is the change of c. A
// fold mirrors the columns wherever it mirrors z.
import type { Folds } from '../../plane/formula.js';

/** Six numbers: z (or δ), `right` and `up`, each as re and im. */
export type State = Float64Array;
export type Iterated = Folds & { readonly power: number };

/** The signs by which the folds of one step multiply: x and y before the power, and its two parts after it. */
export type Signs = readonly [x: number, y: number, re: number, im: number];

/** Multiplies both columns of the derivative by x + iy, between the signs that the folds give. */
export function multiplyColumns(state: State, signs: Signs, x: number, y: number): void {
  for (let at = 2; at < 6; at += 2) {
    const dx = signs[0] * state[at];
    const dy = signs[1] * state[at + 1];
    state[at] = signs[2] * (x * dx - y * dy);
    state[at + 1] = signs[3] * (x * dy + y * dx);
  }
}

export function stepDirect(
  { power, foldsX, foldsY, conjugates, foldsRe, foldsIm }: Iterated,
  state: State,
  addend: State,
): void {
  const signX = foldsX && state[0] < 0 ? -1 : 1;
  const signY = (foldsY && state[1] < 0) !== conjugates ? -1 : 1;
  const x = signX * state[0];
  const y = signY * state[1];
  let lowerX = x;
  let lowerY = y;
  for (let done = 2; done < power; done++) {
    const next = lowerX * x - lowerY * y;
    lowerY = lowerX * y + lowerY * x;
    lowerX = next;
  }
  const re = lowerX * x - lowerY * y;
  const im = lowerX * y + lowerY * x;
  const signs: Signs = [signX, signY, foldsRe && re < 0 ? -1 : 1, foldsIm && im < 0 ? -1 : 1];
  state[0] = signs[2] * re;
  state[1] = signs[3] * im;
  multiplyColumns(state, signs, power * lowerX, power * lowerY);
  for (let at = 0; at < 6; at++) state[at] += addend[at];
}
