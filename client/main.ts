import { followAddressBar } from './address-bar.js';
import { positionAt } from './camera.js';
import { byId } from './dom.js';
import { acceptFiles } from './files.js';
import { offerMinibrots } from './find-minibrot.js';
import { readGestures, zoomOrExplain } from './map/gestures.js';
import { showOrbit } from './map/orbit-layer.js';
import { showTiles } from './map/tile-layer.js';
import { showOverview } from './overview.js';
import { runBookmarks } from './panels/bookmarks.js';
import { runDock } from './panels/dock.js';
import { showGallery } from './panels/gallery.js';
import { runGoTo } from './panels/go-to.js';
import { inspect, runInspectPanel } from './panels/inspect.js';
import { exploreJulia, previewJulia, runJuliaPanel } from './panels/julia.js';
import { runSharePanel } from './panels/share.js';
import { runStylePanel } from './panels/style.js';
import { showReadout } from './readout.js';
import { measureScreen, state, update } from './state.js';
import './styles/chrome.css';
import './styles/controls.css';
import './styles/panels.css';

followAddressBar();
showTiles(byId('tiles'));
showOrbit();
showReadout();
showOverview();

readGestures(byId('map'), (offset, isMouse) => {
  if (state.panel !== 'julia') void inspect(offset);
  // A finger cannot hover, so its tap is the preview.
  else (isMouse ? exploreJulia : previewJulia)(positionAt(state.camera, offset));
});
byId('zoom-in').addEventListener('click', () => zoomOrExplain(1));
byId('zoom-out').addEventListener('click', () => zoomOrExplain(-1));
addEventListener('resize', () => update({ screen: measureScreen() }));

runDock();
showGallery();
runBookmarks();
runStylePanel();
runGoTo();
runJuliaPanel();
runInspectPanel();
runSharePanel();
offerMinibrots();
acceptFiles();
byId('map').focus({ focusVisible: false } as FocusOptions);
