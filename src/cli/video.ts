import type { Command } from 'commander';
import { tableParameters } from '../color/table-parameters.js';
import { partParameter } from '../disk/part.js';
import { InputError } from '../input/input-error.js';
import { type Given, optional, pickGiven, readParameter, withDefault, withHyphens } from '../input/parameter.js';
import { LOCAL_LIMITS } from '../plane/limits.js';
import { FILM } from '../plane/view.js';
import { parameterTables } from '../render/job.js';
import { readVideo, videoParameters } from '../video/order.js';
import { streamY4m } from '../video/reels.js';
import { saveVideo, videoFormat } from '../video/save.js';
import { addFlags, addSettings, flagOf, readSettings, requireFlag } from './flags.js';
import { withRenderer } from './local-renderer.js';
import { addRendererSettings } from './local-settings.js';
import { addLocation, parametersOf, readPaletteFlag } from './location-argument.js';
import { say, sayPartIsDone } from './messages.js';
import { withProgress } from './progress.js';

type Flags = Given & { output?: string; force?: boolean };

const formatFlag = optional(videoFormat, 'The format, where the extension of the output does not give it.');
const program = { accepts: 'a program', schema: { type: 'string' }, parse: (text: string) => text || undefined };
const SETTINGS = { ffmpeg: withDefault(program, 'ffmpeg', 'The ffmpeg that writes MP4 and WebM.') };

/** The parameters of an image, without those that apply only to CSV. */
function pictureParameters() {
  const { image } = parameterTables(LOCAL_LIMITS);
  const entries = Object.entries({ ...image, samples: withDefault(image.samples, '2', image.samples.description) });
  return Object.fromEntries(entries.filter(([name]) => !(name in tableParameters)));
}

function print(bytes: Uint8Array): Promise<void> {
  return new Promise((resolve, reject) => process.stdout.write(bytes, (error) => (error ? reject(error) : resolve())));
}

export function videoCommand(parent: Command): void {
  const command = parent
    .command('video')
    .description('zoom from the whole set to a view; run it again to resume')
    .option(
      '-o, --output <file>',
      'The .mp4, .webm or .y4m to write, or frames such as out/%05d.png; - for Y4M on standard output.',
    )
    .option('-f, --force', 'Replace the file if it exists.');
  addLocation(command, 'for the last frame');
  const [picture, timing] = [pictureParameters(), videoParameters(LOCAL_LIMITS.maxZoom)];
  addFlags(command, 'Options:', { format: formatFlag, ...timing, part: partParameter });
  addFlags(command, 'The last frame (1920 x 1080 by default):', picture);
  addSettings(command, SETTINGS);
  addRendererSettings(command);
  command.hook('preAction', readPaletteFlag);
  command.action((location: string | undefined, flags: Flags) =>
    withRenderer(command, async (renderer, caller) => {
      const output = requireFlag('output', flags.output, 'it names the video, such as zoom.mp4');
      const format = readParameter('--format', formatFlag, flags.format);
      if (output === '-' && (process.stdout.isTTY || (format ?? 'y4m') !== 'y4m'))
        throw new InputError('output', '-o - writes Y4M, into a pipe; give any other video a file');
      const part = readParameter('--part', partParameter, flags.part);
      if (output === '-' && part) throw new InputError('part', '--part needs a file, beside which the parts can wait');
      for (const [name, parameter] of Object.entries(timing)) readParameter(flagOf(name), parameter, flags[name]);
      const view = await parametersOf(
        location,
        flags,
        pickGiven(picture, withHyphens(picture, flags)),
        FILM,
        renderer.jobs,
      );
      const video = readVideo({ ...view, ...pickGiven(timing, flags) }, renderer.jobs);
      const onResume = (frame: number) => say(`going on from frame ${frame + 1} of ${video.frames}`);
      await withProgress((bar) => {
        renderer.references.onGrowth = bar.orbit;
        const filming = { video, renderer, caller, onProgress: bar.work };
        if (output === '-') return streamY4m(filming, print);
        return saveVideo(filming, {
          output,
          format,
          force: flags.force,
          part,
          onResume,
          warn: say,
          ...readSettings(command, SETTINGS),
        });
      });
      if (part) sayPartIsDone(part);
    }),
  );
}
