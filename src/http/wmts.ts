// WMTS 1.0 in its REST encoding. Tile 0/0/0 is laid over the Web Mercator square, as clients do with any XYZ source.
import { TILE_SIZE } from '../plane/tile.js';
import { CONTENT_TYPES, ENCODED_FORMATS } from '../render/formats.js';
import { escapeMarkup } from './markup.js';
import { LAST_LATITUDE, type TileSet } from './tile-set.js';

const HALF_EQUATOR_METRES = Math.PI * 6_378_137;
/** The standard's screen pixel. */
const PIXEL_METRES = 0.00028;

const VARIANTS = [
  { layer: 'mandelbrot', matrixSet: 'WebMercatorQuad', size: TILE_SIZE, suffix: '' },
  { layer: 'mandelbrot-512', matrixSet: 'WebMercatorQuad512', size: 2 * TILE_SIZE, suffix: '@2x' },
] as const;
type Variant = (typeof VARIANTS)[number];

function layerOf({ layer, matrixSet, size, suffix }: Variant, base: string, query: string): string {
  const resources = ENCODED_FORMATS.map((format) => {
    const template = escapeMarkup(`${base}/tiles/{TileMatrix}/{TileCol}/{TileRow}${suffix}.${format}?${query}`);
    return `<ResourceURL format="${CONTENT_TYPES[format]}" resourceType="tile" template="${template}"/>`;
  });
  return `
    <Layer>
      <ows:Title>The Mandelbrot set in tiles of ${size} pixels</ows:Title>
      <ows:WGS84BoundingBox>
        <ows:LowerCorner>-180 -${LAST_LATITUDE}</ows:LowerCorner>
        <ows:UpperCorner>180 ${LAST_LATITUDE}</ows:UpperCorner>
      </ows:WGS84BoundingBox>
      <ows:Identifier>${layer}</ows:Identifier>
      <Style isDefault="true"><ows:Identifier>default</ows:Identifier></Style>
      ${ENCODED_FORMATS.map((format) => `<Format>${CONTENT_TYPES[format]}</Format>`).join('')}
      <TileMatrixSetLink><TileMatrixSet>${matrixSet}</TileMatrixSet></TileMatrixSetLink>
      ${resources.join('\n      ')}
    </Layer>`;
}

function matrixSetOf({ matrixSet, size }: Variant, maxZoom: number): string {
  const matrices = Array.from(
    { length: maxZoom + 1 },
    (_, z) => `
      <TileMatrix>
        <ows:Identifier>${z}</ows:Identifier>
        <ScaleDenominator>${(2 * HALF_EQUATOR_METRES) / (size * 2 ** z * PIXEL_METRES)}</ScaleDenominator>
        <TopLeftCorner>${-HALF_EQUATOR_METRES} ${HALF_EQUATOR_METRES}</TopLeftCorner>
        <TileWidth>${size}</TileWidth><TileHeight>${size}</TileHeight>
        <MatrixWidth>${2 ** z}</MatrixWidth><MatrixHeight>${2 ** z}</MatrixHeight>
      </TileMatrix>`,
  );
  return `
    <TileMatrixSet>
      <ows:Identifier>${matrixSet}</ows:Identifier>
      <ows:SupportedCRS>urn:ogc:def:crs:EPSG::3857</ows:SupportedCRS>${matrices.join('')}
    </TileMatrixSet>`;
}

export function wmtsCapabilities(base: string, { query, maxZoom }: TileSet): string {
  return `<?xml version="1.0" encoding="UTF-8"?>
<Capabilities xmlns="http://www.opengis.net/wmts/1.0" xmlns:ows="http://www.opengis.net/ows/1.1" xmlns:xlink="http://www.w3.org/1999/xlink" version="1.0.0">
  <ows:ServiceIdentification>
    <ows:Title>Mandeltile</ows:Title>
    <ows:ServiceType>OGC WMTS</ows:ServiceType>
    <ows:ServiceTypeVersion>1.0.0</ows:ServiceTypeVersion>
  </ows:ServiceIdentification>
  <Contents>${VARIANTS.map((variant) => layerOf(variant, base, query)).join('')}${VARIANTS.map((variant) => matrixSetOf(variant, maxZoom)).join('')}
  </Contents>
  <ServiceMetadataURL xlink:href="${escapeMarkup(`${base}/wmts?${query}`)}"/>
</Capabilities>
`;
}
