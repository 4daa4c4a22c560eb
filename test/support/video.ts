import { execFileSync } from 'node:child_process';
import { findTool } from './tools.js';

export const ffmpeg = findTool('ffmpeg');

/** What ffprobe says of a video, and all of its frames as a player would show them. */
export function decode(file, inputOptions = []) {
  const probe = ['-v', 'error', '-of', 'json', '-show_streams', '-show_format', ...inputOptions, file];
  const { streams, format } = JSON.parse(execFileSync(ffmpeg.replace(/mpeg$/, 'probe'), probe));
  const flags = '-fps_mode passthrough -sws_flags accurate_rnd+full_chroma_int -f rawvideo -pix_fmt rgb24 -'.split(' ');
  const all = execFileSync(ffmpeg, ['-v', 'error', ...inputOptions, '-i', file, ...flags], { maxBuffer: 2 ** 30 });
  const size = 3 * streams[0].width * streams[0].height;
  const frames = Array.from({ length: all.length / size }, (_, at) => all.subarray(at * size, (at + 1) * size));
  return { ...streams[0], seconds: Number(format.duration), frames };
}

/** The mean difference of their channels, of 255. */
export function difference(a, b) {
  if (a.length !== b.length) throw new Error(`${a.length} bytes beside ${b.length}`);
  return a.reduce((sum, value, at) => sum + Math.abs(value - b[at]), 0) / a.length;
}
