import { createInterface } from 'node:readline/promises';
import type { Command } from 'commander';
import { causeOf } from '../disk/files.js';
import { partParameter } from '../disk/part.js';
import { InputError } from '../input/input-error.js';
import { baseUrl, type Given, type Kind, optional, readParameters, wholeNumber } from '../input/parameter.js';
import { readBox, viewParameters } from '../input/view.js';
import { BITS_PER_DIGIT } from '../plane/decimal.js';
import { fixedLog2 } from '../plane/fixed.js';
import { bitsAt } from '../plane/grid.js';
import { DEFAULT_LIMITS } from '../plane/limits.js';
import { formatPowerOfTen } from '../plane/scientific.js';
import type { TileAddress } from '../plane/tile.js';
import { countTiles, type TileRange, tileRange } from '../plane/tile-range.js';
import { JobReader, parameterTables } from '../render/job.js';
import type { Renderer } from '../render/renderer.js';
import { styleChanges, tileParameters } from '../render/tile-set.js';
import type { Caller } from '../schedule/caller.js';
import { isArchive, requireArchivable, seedArchive } from '../seed/archive.js';
import { boundsOf } from '../seed/coverage.js';
import { claimFolder, recordRun, versionOfFolder } from '../seed/folder.js';
import { drawTiles, type Seeding } from '../seed/tiles.js';
import { addFlags, requireFlag } from './flags.js';
import { withRenderer } from './local-renderer.js';
import { addRendererSettings } from './local-settings.js';
import { readPaletteFlag } from './location-argument.js';
import { say, sayPartIsDone } from './messages.js';
import { withProgress } from './progress.js';

/** A job of more tiles than this has to be confirmed. */
const HUGE = 100_000n;
/** Past this zoom an index has more digits than the 255 that a file's name may have. */
const LAST_SEEDED_ZOOM = 800;

function seedParameters(maxZoom: number) {
  const zooms = wholeNumber(0, Math.min(maxZoom, LAST_SEEDED_ZOOM));
  const range: Kind<[number, number]> = {
    accepts: `a zoom or a rising range such as 0-6, each ${zooms.accepts}`,
    schema: { type: 'string' },
    parse(text) {
      const ends = text.split(/-|\.\./).map(zooms.parse);
      const [first, last] = [ends[0], ends.at(-1)];
      return ends.length <= 2 && first !== undefined && last !== undefined && first <= last ? [first, last] : undefined;
    },
  };
  return {
    zoom: optional(range, 'The zooms to draw, such as 0-6.'),
    bbox: { ...viewParameters(maxZoom).bbox, description: 'Only the tiles that overlap left,bottom,right,top.' },
    ...tileParameters,
    url: optional(baseUrl, 'Where the folder will be served, for its tiles.json. Without it the template is relative.'),
    part: partParameter,
  };
}

type Flags = Given & { output?: string; yes?: boolean; force?: boolean };

export function seedCommand(program: Command): void {
  const command = program
    .command('seed')
    .description('draw tiles for a static host, into a z/x/y folder or a PMTiles archive; run it again to resume')
    .argument('[folder]', 'the folder or NAME.pmtiles, in place of -o')
    .option('-o, --output <folder>', 'The folder, or NAME.pmtiles.')
    .option('-f, --force', 'Replace the archive if it exists.')
    .option('-y, --yes', `Go ahead with more than ${HUGE} tiles.`);
  addFlags(command, 'Tiles:', seedParameters(DEFAULT_LIMITS.maxZoom));
  addFlags(command, 'Style:', parameterTables(DEFAULT_LIMITS).style);
  addRendererSettings(command);
  command.hook('preAction', readPaletteFlag);
  command.action((argument: string | undefined, flags: Flags) => {
    const output = requireFlag('output', flags.output ?? argument, 'it names the folder for the tiles');
    return withRenderer(command, (renderer, caller) => seed(output, flags, renderer, caller));
  });
}

async function seed(output: string, flags: Flags, renderer: Renderer, caller: Caller): Promise<void> {
  const { jobs } = renderer;
  const { zoom, bbox, format, scale, url, part } = readParameters(seedParameters(jobs.limits.maxZoom), flags);
  const [minzoom, maxzoom] = requireFlag('zoom', zoom, 'it gives the zooms to draw, such as 0-6');
  const refuseFolder = (error: unknown): never => {
    throw error instanceof InputError ? error : new Error(`cannot use ${output}: ${causeOf(error)}`);
  };
  const isFolder = !isArchive(output);
  // Tiles that are added to a folder get the look of those that it has.
  const given = { ...flags, v: flags.v ?? (isFolder ? await versionOfFolder(output).catch(refuseFolder) : undefined) };
  const style = jobs.tileStyle(given);
  const jobAt = (address: TileAddress) => jobs.tile(address, scale === '2' ? 2 : 1, format, style);
  // A style that cannot go as deep as asked is refused now, and not hours from now.
  const { rule } = jobAt({ z: maxzoom, x: 0n, y: 0n });
  const isCutShort =
    rule.iterations < new JobReader(DEFAULT_LIMITS).tile({ z: 0, x: 0n, y: 0n }, 1, format, style).rule.iterations;
  const box = bbox && readBox(bbox, bitsAt(jobs.limits.maxZoom));
  const ranges = Array.from({ length: maxzoom - minzoom + 1 }, (_, level) => tileRange(minzoom + level, box));
  if (!isFolder) requireArchivable(ranges);
  if (!isFolder && url) throw new InputError('url', 'url is for a folder; an archive names no address');
  const share = (await confirmedCount(ranges, flags.yes)) / (part?.count ?? 1);
  let [done, drawn] = [0, 0];
  await withProgress(async (bar) => {
    const seeding: Seeding = {
      style: {
        format,
        scale,
        ...styleChanges(given, jobs),
        ...(isCutShort && { 'max-iterations': `${rule.iterations}` }),
      },
      ranges,
      run: { minzoom, maxzoom, bounds: boundsOf(box) },
      part,
      atOnce: 2 * renderer.settings.workers + 2,
      draw: (address) => renderer.render(jobAt(address), caller),
      onTile(isDrawn) {
        if (isDrawn) drawn++;
        bar.work(Math.min(1, ++done / share));
      },
    };
    if (!isFolder) return seedArchive(output, seeding, { force: flags.force, warn: say });
    await claimFolder(output, seeding, url).catch(refuseFolder);
    await drawTiles(output, seeding);
    // A run that started at the same moment may have written over the record of this one.
    await recordRun(output, seeding, url).catch(refuseFolder);
  });
  say(`drew ${inWords(BigInt(drawn))} into ${output}${drawn < done ? `; ${done - drawn} were there already` : ''}`);
  if (part) sayPartIsDone(part);
}

function inWords(count: bigint): string {
  const number =
    count < 10n ** 15n ? count.toLocaleString('en') : formatPowerOfTen(fixedLog2(count, 0) / BITS_PER_DIGIT);
  return `${number} ${count === 1n ? 'tile' : 'tiles'}`;
}

async function confirmedCount(ranges: readonly TileRange[], yes = false): Promise<number> {
  const count = countTiles(ranges);
  if (count === 0n) throw new InputError('bbox', 'bbox lies outside the tiles, which cover -4 to 4 on both axes');
  const tiles = inWords(count);
  if (count <= HUGE || yes) say(`${tiles} to seed`);
  else if (!(await agrees(`That is ${tiles}. Go ahead? [y/N] `)))
    throw new InputError('zoom', `that is ${tiles}; add --yes to go ahead, or --bbox for fewer`);
  return Number(count);
}

async function agrees(question: string): Promise<boolean> {
  if (!process.stdin.isTTY) return false;
  const prompt = createInterface({ input: process.stdin, output: process.stderr });
  const answer = await prompt.question(question);
  prompt.close();
  return /^y(es)?$/i.test(answer.trim());
}
