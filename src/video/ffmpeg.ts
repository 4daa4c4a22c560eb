// Runs ffmpeg without a shell, and in a folder of ours, so that no name that a user chose is among its arguments.
import { spawn } from 'node:child_process';
import { resolve } from 'node:path';
import { causeOf } from '../disk/files.js';
import { InputError } from '../input/input-error.js';

const HOW_TO_GET =
  'install it (apt install ffmpeg, brew install ffmpeg, or from ffmpeg.org) or name it with --ffmpeg; .y4m and .png need none';
const KEPT_ERROR_LENGTH = 4000;

interface Run {
  readonly folder?: string;
  /** Standard input. Each buffer has been written by the time that the next is asked for. */
  readonly input?: AsyncIterable<Uint8Array>;
}

/** ffmpeg has stopped reading, and its exit will say why. */
class BrokenPipe extends Error {}

/** Runs ffmpeg, and gives its standard output. */
export async function runFfmpeg(
  program: string,
  args: readonly string[],
  { folder, input }: Run = {},
): Promise<string> {
  const command = /[\\/]/.test(program) ? resolve(program) : program;
  const child = spawn(command, ['-hide_banner', '-nostdin', '-loglevel', 'error', ...args], { cwd: folder });
  let [output, errors] = ['', ''];
  child.stdout.on('data', (chunk) => {
    output += chunk;
  });
  child.stderr.on('data', (chunk) => {
    errors = (errors + chunk).slice(0, KEPT_ERROR_LENGTH);
  });
  child.stdin.on('error', () => {});
  const ended = new Promise<Error | undefined>((settle) => {
    child.once('error', (error) =>
      settle(new InputError('ffmpeg', `cannot run ${program} (${causeOf(error)}): ${HOW_TO_GET}`)),
    );
    child.once('close', (code, signal) => {
      // Its first complaint is the cause, and the rest follow from that.
      const cause =
        errors.trim().split('\n')[0] || (signal ? `it was ended by ${signal}` : `it ended with code ${code}`);
      settle(code === 0 ? undefined : new Error(`ffmpeg failed: ${cause}`));
    });
  });
  const write = (bytes: Uint8Array) =>
    new Promise<void>((written, fail) =>
      child.stdin.write(bytes, (error) => (error ? fail(new BrokenPipe()) : written())),
    );
  try {
    for await (const bytes of input ?? []) await write(bytes);
  } catch (error) {
    if (!(error instanceof BrokenPipe)) child.kill('SIGKILL');
    const failure = await ended;
    throw error instanceof BrokenPipe ? (failure ?? new Error('ffmpeg failed: it stopped reading its frames')) : error;
  }
  child.stdin.end();
  const failure = await ended;
  // Some versions complain of a full disk, and then exit with 0.
  if (failure || /No space left|Error writing/i.test(errors))
    throw failure ?? new Error(`ffmpeg failed: ${errors.split('\n')[0]}`);
  return output;
}

/** Counts a file's frames without decoding them. Gives 0 for a file that cannot be read. */
export async function countFrames(program: string, folder: string, name: string): Promise<number> {
  const lines = await runFfmpeg(program, ['-i', name, '-c', 'copy', '-f', 'framecrc', '-'], { folder }).catch(() => '');
  return lines.match(/^0,/gm)?.length ?? 0;
}

export async function requireEncoder(program: string, encoder: string): Promise<void> {
  if ((await runFfmpeg(program, ['-encoders'])).includes(` ${encoder} `)) return;
  throw new InputError('ffmpeg', `${program} has no encoder ${encoder}: use a full build of ffmpeg, or another format`);
}
