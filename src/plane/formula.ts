// The formulas. With z = x + iy and a power p, each is  z <- f(z)^p + c,  where f and what follows the power only
// mirror the plane. The kernels, the parameters, the file readers and the explorer all go by this table.

/** The mirrorings that a formula applies, in the order in which they act. Any combination is a formula. */
export interface Folds {
  /** x and y lose their signs before the power. */
  readonly foldsX: boolean;
  readonly foldsY: boolean;
  /** y changes its sign before the power. */
  readonly conjugates: boolean;
  /** The real and the imaginary part of the power lose their signs. */
  readonly foldsRe: boolean;
  readonly foldsIm: boolean;
}

/** A view that holds a whole set, with a margin. */
export interface Outline {
  readonly re: string;
  readonly im: string;
  readonly width: number;
  readonly height: number;
}

interface Declaration extends Folds {
  readonly title: string;
  /** The view of the whole set at power 2. */
  readonly outline: Outline;
  /** Whether it is shown with the imaginary axis pointing down, which sets the Burning Ship upright. */
  readonly isShownMirrored?: boolean;
}

export const PLAIN: Folds = { foldsX: false, foldsY: false, conjugates: false, foldsRe: false, foldsIm: false };

export const FORMULAS = {
  mandelbrot: { ...PLAIN, title: 'Mandelbrot', outline: { re: '-0.7', im: '0', width: 3.2, height: 2.6 } },
  tricorn: { ...PLAIN, conjugates: true, title: 'Tricorn', outline: { re: '-0.4', im: '0', width: 3.8, height: 3.8 } },
  'burning-ship': {
    ...PLAIN,
    foldsX: true,
    foldsY: true,
    title: 'Burning Ship',
    outline: { re: '-0.45', im: '-0.55', width: 3.8, height: 2.9 },
    isShownMirrored: true,
  },
  celtic: { ...PLAIN, foldsRe: true, title: 'Celtic', outline: { re: '-0.8', im: '0', width: 3.2, height: 3.8 } },
  buffalo: {
    ...PLAIN,
    foldsRe: true,
    foldsIm: true,
    title: 'Buffalo',
    outline: { re: '-0.8', im: '-0.7', width: 3.2, height: 2.8 },
    isShownMirrored: true,
  },
} satisfies Record<string, Declaration>;

export type FormulaName = keyof typeof FORMULAS;
export const FORMULA_NAMES = Object.keys(FORMULAS) as FormulaName[];
export const POWERS = { least: 2, most: 8 } as const;

/** The choice of a formula, as a rule, a style or a location holds it. The defaults give z² + c. */
export interface Choice {
  readonly formula?: string;
  readonly power?: number | string;
}

export type Formula = Declaration & { readonly power: number };

export function formulaOf({ formula = 'mandelbrot', power = 2 }: Choice): Formula {
  return { ...FORMULAS[formula as FormulaName], power: Number(power) };
}

export function isQuadratic({ formula = 'mandelbrot', power = 2 }: Choice): boolean {
  return formula === 'mandelbrot' && Number(power) === 2;
}

/** Whether the formula takes an absolute value. Conjugation alone is smooth, and does not count as a fold. */
export function hasFolds(choice: Choice): boolean {
  const { foldsX, foldsY, foldsRe, foldsIm } = formulaOf(choice);
  return foldsX || foldsY || foldsRe || foldsIm;
}

/**
 * The angles of test points, one in each 32nd of the unit circle. Two combinations of folds that agree on all of them
 * are the same formula.
 */
const WITNESSES = Array.from({ length: 32 }, (_, at) => ((at + 0.37) * Math.PI) / 16);

function valuesOf({ foldsX, foldsY, conjugates, foldsRe, foldsIm }: Folds, power: number): number[] {
  const fold = (folds: boolean, value: number) => (folds ? Math.abs(value) : value);
  return WITNESSES.flatMap((angle) => {
    const raised =
      power * Math.atan2(fold(foldsY, Math.sin(angle)) * (conjugates ? -1 : 1), fold(foldsX, Math.cos(angle)));
    return [fold(foldsRe, Math.cos(raised)), fold(foldsIm, Math.sin(raised))];
  });
}

/**
 * The formula that equals these folds at a power, if there is one. At power 2, for example, folding Im z² also gives
 * the Burning Ship.
 */
export function formulaFolding(folds: Folds, power: number): FormulaName | undefined {
  const wanted = valuesOf(folds, power);
  return FORMULA_NAMES.find((name) =>
    valuesOf(FORMULAS[name], power).every((value, at) => Math.abs(value - wanted[at]) < 1e-9),
  );
}

/** A view of the whole set. At a power p above 2, the set lies within 2^(1/(p - 1)) of 0. */
export function outlineOf(choice: Choice): Outline {
  const { power, outline } = formulaOf(choice);
  const side = 2.2 * 2 ** (1 / (power - 1));
  return power === 2 ? outline : { re: '0', im: '0', width: side, height: side };
}
