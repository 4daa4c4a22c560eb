// A job is cut into pieces, which are drawn a few at a time and put together in bands from the top down.
import { PIECE_SIDE } from '../fractal/piece.js';
import { free } from '../memory/free.js';
import { type Block, blocksOf, coarsen, subgrid } from '../plane/grid.js';
import type { Job } from './job.js';
import type { PieceOrder } from './pieces.js';
import type { Output, Product } from './tasks.js';

export interface Drawing {
  draw(order: PieceOrder): Promise<Product>;
  /** How many pieces to have under way. */
  readonly window: number;
  readonly onProgress?: (share: number) => void;
}

async function outputOf({ output, grid, ranked = grid, rule }: Job, { draw }: Drawing): Promise<Output> {
  if (output.kind !== 'paint' || output.style.mapping !== 'histogram') return output;
  const quantiles = await draw({ grid: coarsen(ranked, PIECE_SIDE), rule, output: { kind: 'quantiles' }, keep: false });
  return { ...output, quantiles: quantiles as Float64Array };
}

/** Gives the pieces in reading order, while later ones are being drawn. */
async function* piecesOf(job: Job, drawing: Drawing): AsyncGenerator<[Block, Product]> {
  const { grid, rule, samples, home, isTile: keep } = job;
  const output = await outputOf(job, drawing);
  const blocks = blocksOf(grid, PIECE_SIDE / 2 ** Math.ceil(Math.log2(samples)));
  const products = new Map<number, Promise<Product>>();
  let [next, running, done] = [0, 0, 0];
  let wanted = true;
  // Finished pieces wait for a slow one before them, but only so many.
  const fill = () => {
    while (wanted && next < blocks.length && running < drawing.window && products.size < 16 * drawing.window) {
      const product = drawing.draw({ grid: subgrid(grid, blocks[next], samples), rule, home, output, keep });
      products.set(next++, product);
      running++;
      product.then(
        () => {
          running--;
          drawing.onProgress?.(++done / blocks.length);
          fill();
        },
        () => {},
      );
    }
  };
  try {
    for (const [index, block] of blocks.entries()) {
      fill();
      const product = await products.get(index);
      products.delete(index);
      yield [block, product as Product];
    }
  } finally {
    wanted = false;
  }
}

/** The bytes of a pixel. */
const depthOf = (pixels: Uint8Array, { width, height }: Block) => pixels.length / (width * height);

function copyBlock(pixels: Uint8Array, block: Block, into: Uint8Array, width: number, top: number): void {
  const depth = depthOf(pixels, block);
  for (let row = 0; row < block.height; row++) {
    into.set(
      pixels.subarray(depth * row * block.width, depth * (row + 1) * block.width),
      depth * ((top + row) * width + block.column),
    );
  }
  free(pixels);
}

/** All pixels of a picture, three bytes each: in `into`, if that is given. */
export async function pixelsOf(job: Job, drawing: Drawing, into?: Uint8Array): Promise<Uint8Array> {
  const { width, height } = job.grid;
  let all = into;
  for await (const [block, pixels] of piecesOf(job, drawing)) {
    if (!all && block.width === width && block.height === height) return pixels as Uint8Array;
    all ??= Buffer.allocUnsafeSlow(3 * width * height);
    copyBlock(pixels as Uint8Array, block, all, width, block.row);
  }
  return all as Uint8Array;
}

/** The bytes of a PPM, of a field or of text. */
export async function* bandsOf(job: Job, drawing: Drawing): AsyncGenerator<Buffer> {
  const { grid, output } = job;
  if (output.kind === 'paint') yield Buffer.from(`P6\n${grid.width} ${grid.height}\n255\n`);
  let pixels = Buffer.alloc(0);
  let lines: string[][] = [];
  for await (const [block, product] of piecesOf(job, drawing)) {
    const endsBand = block.column + block.width === grid.width;
    if (output.kind !== 'text') {
      if (block.column === 0)
        pixels = Buffer.allocUnsafe(depthOf(product as Uint8Array, block) * grid.width * block.height);
      copyBlock(product as Uint8Array, block, pixels, grid.width, 0);
      if (endsBand) yield pixels;
    } else {
      if (block.column === 0) lines = Array.from({ length: block.height }, () => []);
      for (const [row, part] of (product as string[]).entries()) lines[row].push(part);
      if (endsBand) yield Buffer.from(lines.map((parts) => `${parts.join(output.delimiter)}\n`).join(''), 'latin1');
    }
  }
}
