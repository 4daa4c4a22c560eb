import { styleParameters } from '../src/color/style.js';
import type { Limits } from '../src/plane/limits.js';

const { maxZoom, maxIterations } = document.documentElement.dataset;

/** The server writes its limits into the page. */
export const LIMITS: Limits = { maxZoom: Number(maxZoom), maxIterations: Number(maxIterations) };
export const STYLE_PARAMETERS = styleParameters(LIMITS.maxIterations);
