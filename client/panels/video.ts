import { usualSeconds } from '../../src/plane/descent.js';
import { byId, download, element } from '../dom.js';
import { notify, notifyFailure } from '../notice.js';
import { clampZoom, state, type View, watch, wholeSet } from '../state.js';
import { recordDive } from '../video/record.js';

/** The lengths on offer, as multiples of the usual one. */
const STRETCHES = [0.25, 0.5, 1, 2];
const LEAST_LEVELS = 0.5;

/** The video lies or stands as the window does, and shows as much of the plane from top to bottom. */
function viewFor(lines: number): View {
  const { camera, screen, style } = state;
  const sides = [(16 * lines) / 9, lines];
  const [width, height] = screen.width >= screen.height ? sides : sides.reverse();
  const zoom = clampZoom(camera.zoom + Math.log2(height / screen.height));
  return { camera: { ...camera, zoom }, style, screen: { width, height, density: 1 } };
}

function levelsTo({ camera, screen, style }: View): number {
  return camera.zoom - wholeSet(style, screen).zoom;
}

function inWords(seconds: number): string {
  return seconds < 100 ? `${seconds} s` : `${Math.round(seconds / 60)} min`;
}

export function runVideoForm(): void {
  const [size, length] = ['video-size', 'video-length'].map((id) => byId<HTMLSelectElement>(id));
  const progress = byId<HTMLProgressElement>('video-progress');
  let recording: AbortController | undefined;

  function show(next?: AbortController): void {
    recording = next;
    [byId('video-form').hidden, byId('video-recording').hidden, progress.value] = [!!next, !next, 0];
    if (state.panel === 'share') byId(next ? 'cancel-video' : 'save-video').focus();
  }

  byId('cancel-video').addEventListener('click', () => recording?.abort());
  addEventListener('beforeunload', (event) => recording && event.preventDefault());
  byId('video-form').addEventListener('submit', async (event) => {
    event.preventDefault();
    const view = viewFor(Number(size.value));
    if (levelsTo(view) < LEAST_LEVELS)
      return notify('A video zooms from the whole set to this view. Zoom in somewhere first.');
    const own = new AbortController();
    const onProgress = (value: number) => Object.assign(progress, { value });
    show(own);
    try {
      const [file, extension] = await recordDive({
        view,
        seconds: Number(length.value),
        signal: own.signal,
        onProgress,
      });
      download(`mandeltile-zoom-${Math.round(view.camera.zoom)}${extension}`, file);
      notify('Saved.');
    } catch (error) {
      notifyFailure(error);
    }
    own.abort();
    show();
  });

  watch(['panel', 'camera', 'style', 'screen'], () => {
    if (state.panel !== 'share') return;
    const usual = usualSeconds(levelsTo(viewFor(Number(size.value))));
    const chosen = length.selectedIndex < 0 ? STRETCHES.indexOf(1) : length.selectedIndex;
    const lengths = STRETCHES.map((stretch) => Math.round(stretch * usual));
    length.replaceChildren(...lengths.map((seconds) => element('option', { value: `${seconds}` }, inWords(seconds))));
    length.selectedIndex = chosen;
  });
}
