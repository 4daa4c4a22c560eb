// The picture alone: the whole screen, and no controls.
import { byId } from './dom.js';
import { notify } from './notice.js';
import { state, update, watch } from './state.js';

export function toggleFullScreen(): void {
  if (!document.fullscreenEnabled) return;
  const change = document.fullscreenElement ? document.exitFullscreen() : document.documentElement.requestFullscreen();
  change.catch(() => notify('The browser did not allow full screen.'));
}

export function toggleControls(): void {
  update({ hidesControls: !state.hidesControls });
}

export function offerPresentation(): void {
  // An iPhone has no full screen for pages.
  byId('full-screen').hidden = !document.fullscreenEnabled;
  byId('full-screen').addEventListener('click', toggleFullScreen);
  byId('hide-controls').addEventListener('click', toggleControls);
  watch(['hidesControls'], () => {
    document.body.classList.toggle('bare', state.hidesControls);
    if (state.hidesControls) byId('map').focus({ focusVisible: false } as FocusOptions);
  });
}
