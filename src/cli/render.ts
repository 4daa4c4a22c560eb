import { createWriteStream } from 'node:fs';
import { extname } from 'node:path';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import type { Command } from 'commander';
import { writeAtomically } from '../disk/atomic-file.js';
import { writableTarget } from '../disk/files.js';
import { InputError, refusal } from '../input/input-error.js';
import { type Given, optional, pickGiven, readParameter, withHyphens } from '../input/parameter.js';
import { LOCAL_LIMITS } from '../plane/limits.js';
import { PICTURE } from '../plane/view.js';
import { bandsOf, type Drawing, pixelsOf } from '../render/bands.js';
import { encode, encodeToFile } from '../render/encode.js';
import { type Format, imageFormat, isEncoded } from '../render/formats.js';
import { type Job, type JobReader, parameterTables } from '../render/job.js';
import { addFlags } from './flags.js';
import { withRenderer } from './local-renderer.js';
import { addRendererSettings } from './local-settings.js';
import { addLocation, parametersOf, readPaletteFlag } from './location-argument.js';
import { say } from './messages.js';
import { type ProgressBar, withProgress } from './progress.js';
import { askForView, colourDepth, inHalfBlocks, terminalMedium } from './terminal.js';

type Flags = Given & { output?: string; format?: string; force?: boolean; interactive?: boolean };

const formatFlag = optional(imageFormat, 'The format, where the extension of the output does not give it.');

export function renderCommand(program: Command): void {
  const command = program
    .command('render')
    .description('draw a view to a file, or in the terminal')
    .option(
      '-o, --output <file>',
      `The file to write, as ${imageFormat.names.join(', ')} by its extension; - for standard output.`,
    )
    .option('-f, --force', 'Replace the file if it exists.')
    .option('-i, --interactive', 'Ask for the centre and the zoom.');
  addLocation(command, 'from this or another program');
  addFlags(command, 'Options:', { format: formatFlag });
  addFlags(command, 'View and style:', parameterTables(LOCAL_LIMITS).image);
  addRendererSettings(command);
  command.hook('preAction', readPaletteFlag);
  command.action((location: string | undefined, flags: Flags) =>
    withRenderer(command, async (renderer, caller) => {
      const path = flags.output === '-' ? undefined : flags.output;
      const format = formatOf(flags, path);
      const target = path === undefined ? undefined : await writableTarget(path, flags.force);
      const depth = format ? 1 : colourDepth();
      const medium = !format || format === 'txt' ? terminalMedium(depth > 1, path === undefined) : PICTURE;
      const job = renderer.jobs.image(
        format ?? (depth > 1 ? 'ppm' : 'txt'),
        await parametersOf(location, flags, await givenIn(flags, renderer.jobs), medium, renderer.jobs),
        medium,
      );
      const drawingWith = (bar: ProgressBar) => {
        renderer.references.onGrowth = bar.orbit;
        return renderer.drawing(caller, bar.work);
      };
      const allPixels = () => withProgress((bar) => pixelsOf(job, drawingWith(bar)));
      if (target)
        await withProgress((bar) =>
          writeAtomically(target, (temporary) => writeFile(job, drawingWith(bar), temporary)),
        );
      else if (depth > 1) await print([inHalfBlocks(await allPixels(), job.grid.width, depth)]);
      else if (isEncoded(job.format)) await print([await encode(await allPixels(), job)]);
      // The bar would run through text that goes to the same terminal.
      else if (process.stdout.isTTY)
        await print(await withProgress((bar) => Readable.from(bandsOf(job, drawingWith(bar))).toArray()));
      else await withProgress((bar) => print(bandsOf(job, drawingWith(bar))));
      const { misses, blank } = renderer.pieces.counts;
      if (location && !flags.iterations && !job.rule.auto && blank === misses)
        say(`nothing escapes within the location's own ${job.rule.iterations} iterations: try --iterations auto`);
    }),
  );
}

/** The output's format, or undefined for a drawing in the terminal. */
function formatOf(flags: Flags, path: string | undefined): Format | undefined {
  const named = readParameter('--format', formatFlag, flags.format);
  if (path === undefined && named && named !== 'csv' && named !== 'txt' && process.stdout.isTTY) {
    throw new InputError('format', `a ${named} is not for the terminal: give -o FILE, or pipe it`);
  }
  if (named || path === undefined) return named;
  const format = imageFormat.parse(extname(path).slice(1));
  if (!format) throw refusal("the output's extension", imageFormat.accepts, extname(path));
  return format;
}

async function givenIn(flags: Flags, { tables }: JobReader): Promise<Given> {
  return {
    ...pickGiven(tables.image, withHyphens(tables.image, flags)),
    ...(flags.interactive && (await askForView(tables.view.zoom))),
  };
}

async function writeFile(job: Job, drawing: Drawing, path: string): Promise<void> {
  if (isEncoded(job.format)) await encodeToFile(await pixelsOf(job, drawing), job, path);
  else await pipeline(bandsOf(job, drawing), createWriteStream(path));
}

function print(parts: Iterable<string | Buffer> | AsyncIterable<Buffer>): Promise<void> {
  return pipeline(parts, process.stdout, { end: false });
}
