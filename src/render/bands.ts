// Cuts a job into pieces, draws them a few at a time, and joins them from the top down. A band is one row of pieces.
import { PIECE_SIDE } from '../fractal/piece.js';
import { free } from '../memory/free.js';
import { coarsen, type Rectangle, rectanglesOf, subgrid } from '../plane/grid.js';
import type { Job } from './job.js';
import type { PieceOrder } from './pieces.js';
import type { Output, Product } from './tasks.js';

export interface Drawing {
  draw(order: PieceOrder): Promise<Product>;
  /** The number of pieces that are drawn at once. */
  readonly window: number;
  readonly onProgress?: (share: number) => void;
}

/** The job's output. For `mapping=histogram`, this first draws a coarse copy of the view to get its quantiles. */
async function outputOf({ output, grid, ranked = grid, rule }: Job, { draw }: Drawing): Promise<Output> {
  if (output.kind !== 'paint' || output.style.mapping !== 'histogram') return output;
  const quantiles = await draw({ grid: coarsen(ranked, PIECE_SIDE), rule, output: { kind: 'quantiles' }, keep: false });
  return { ...output, quantiles: quantiles as Float64Array };
}

/** Gives the pieces in reading order, while later ones are being drawn. */
async function* piecesOf(job: Job, drawing: Drawing): AsyncGenerator<[Rectangle, Product]> {
  const { grid, rule, samples, home, isTile: keep } = job;
  const output = await outputOf(job, drawing);
  const rectangles = rectanglesOf(grid, PIECE_SIDE / 2 ** Math.ceil(Math.log2(samples)));
  const products = new Map<number, Promise<Product>>();
  let [next, running, done] = [0, 0, 0];
  let wanted = true;
  // Finished pieces are buffered while an earlier one is still being drawn, up to 16 windows of them.
  const fill = () => {
    while (wanted && next < rectangles.length && running < drawing.window && products.size < 16 * drawing.window) {
      const product = drawing.draw({ grid: subgrid(grid, rectangles[next], samples), rule, home, output, keep });
      products.set(next++, product);
      running++;
      product.then(
        () => {
          running--;
          drawing.onProgress?.(++done / rectangles.length);
          fill();
        },
        () => {},
      );
    }
  };
  try {
    for (const [index, rectangle] of rectangles.entries()) {
      fill();
      const product = await products.get(index);
      products.delete(index);
      yield [rectangle, product as Product];
    }
  } finally {
    wanted = false;
  }
}

/** The bytes per pixel. */
const depthOf = (pixels: Uint8Array, { width, height }: Rectangle) => pixels.length / (width * height);

function copyRectangle(pixels: Uint8Array, rectangle: Rectangle, into: Uint8Array, width: number, top: number): void {
  const depth = depthOf(pixels, rectangle);
  for (let row = 0; row < rectangle.height; row++) {
    into.set(
      pixels.subarray(depth * row * rectangle.width, depth * (row + 1) * rectangle.width),
      depth * ((top + row) * width + rectangle.column),
    );
  }
  free(pixels);
}

/** Draws all pixels of a picture, three bytes each. They are written to `into` if that is given. */
export async function pixelsOf(job: Job, drawing: Drawing, into?: Uint8Array): Promise<Uint8Array> {
  const { width, height } = job.grid;
  let all = into;
  for await (const [rectangle, pixels] of piecesOf(job, drawing)) {
    if (!all && rectangle.width === width && rectangle.height === height) return pixels as Uint8Array;
    all ??= Buffer.allocUnsafeSlow(3 * width * height);
    copyRectangle(pixels as Uint8Array, rectangle, all, width, rectangle.row);
  }
  return all as Uint8Array;
}

/** Yields a PPM, a field or text band by band, so that the whole is never in memory. */
export async function* bandsOf(job: Job, drawing: Drawing): AsyncGenerator<Buffer> {
  const { grid, output } = job;
  if (output.kind === 'paint') yield Buffer.from(`P6\n${grid.width} ${grid.height}\n255\n`);
  let pixels = Buffer.alloc(0);
  let lines: string[][] = [];
  for await (const [rectangle, product] of piecesOf(job, drawing)) {
    const endsBand = rectangle.column + rectangle.width === grid.width;
    if (output.kind !== 'text') {
      if (rectangle.column === 0)
        pixels = Buffer.allocUnsafe(depthOf(product as Uint8Array, rectangle) * grid.width * rectangle.height);
      copyRectangle(product as Uint8Array, rectangle, pixels, grid.width, 0);
      if (endsBand) yield pixels;
    } else {
      if (rectangle.column === 0) lines = Array.from({ length: rectangle.height }, () => []);
      for (const [row, part] of (product as string[]).entries()) lines[row].push(part);
      if (endsBand) yield Buffer.from(lines.map((parts) => `${parts.join(output.delimiter)}\n`).join(''), 'latin1');
    }
  }
}
