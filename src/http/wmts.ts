// WMTS 1.0 in its REST and KVP encodings. Tile 0/0/0 is laid over the Web Mercator square, as clients do with any XYZ
// source.

import { type InputError, NotFoundError, refusal } from '../input/input-error.js';
import type { Given } from '../input/parameter.js';
import { parseTileAddress } from '../input/tile-address.js';
import { TILE_SIZE, type TileAddress } from '../plane/tile.js';
import { CONTENT_TYPES, ENCODED_FORMATS, type EncodedFormat } from '../render/formats.js';
import { LAST_LATITUDE, type TileSet } from '../render/tile-set.js';
import { escapeMarkup } from './markup.js';

const HALF_EQUATOR_METRES = Math.PI * 6_378_137;
/** The size of a screen pixel, as the WMTS standard fixes it. */
const PIXEL_METRES = 0.00028;

const MATRIX_SETS = [
  { matrixSet: 'WebMercatorQuad', scale: 1, size: TILE_SIZE, suffix: '' },
  { matrixSet: 'WebMercatorQuad512', scale: 2, size: 2 * TILE_SIZE, suffix: '@2x' },
] as const;
type MatrixSet = (typeof MATRIX_SETS)[number];

/** Clients take the several URLs of one layer for mirrors, whatever their formats, so each format has its own layer. */
const LAYERS = ENCODED_FORMATS.flatMap((format) =>
  MATRIX_SETS.map((set) => ({
    ...set,
    format,
    layer: `mandelbrot${set.scale === 2 ? `-${set.size}` : ''}${format === 'png' ? '' : `-${format}`}`,
  })),
);

function layerOf(
  { layer, matrixSet, size, suffix, format }: (typeof LAYERS)[number],
  base: string,
  query: string,
): string {
  const template = escapeMarkup(`${base}/tiles/{TileMatrix}/{TileCol}/{TileRow}${suffix}.${format}?${query}`);
  return `
    <Layer>
      <ows:Title>The Mandelbrot set in ${format.toUpperCase()} tiles of ${size} pixels</ows:Title>
      <ows:WGS84BoundingBox>
        <ows:LowerCorner>-180 -${LAST_LATITUDE}</ows:LowerCorner>
        <ows:UpperCorner>180 ${LAST_LATITUDE}</ows:UpperCorner>
      </ows:WGS84BoundingBox>
      <ows:Identifier>${layer}</ows:Identifier>
      <Style isDefault="true"><ows:Identifier>default</ows:Identifier></Style>
      <Format>${CONTENT_TYPES[format]}</Format>
      <TileMatrixSetLink><TileMatrixSet>${matrixSet}</TileMatrixSet></TileMatrixSetLink>
      <ResourceURL format="${CONTENT_TYPES[format]}" resourceType="tile" template="${template}"/>
    </Layer>`;
}

function matrixSetOf({ matrixSet, size }: MatrixSet, maxZoom: number): string {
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

/** REST comes first, which makes clients that speak both use the ordinary tile URLs, and share their cache. */
function operationOf(name: string, addresses: Readonly<Record<'RESTful' | 'KVP', string>>): string {
  const ways = Object.entries(addresses).map(
    ([encoding, address]) => `
        <ows:Get xlink:href="${escapeMarkup(address)}">
          <ows:Constraint name="GetEncoding"><ows:AllowedValues><ows:Value>${encoding}</ows:Value></ows:AllowedValues></ows:Constraint>
        </ows:Get>`,
  );
  return `
    <ows:Operation name="${name}">
      <ows:DCP><ows:HTTP>${ways.join('')}
      </ows:HTTP></ows:DCP>
    </ows:Operation>`;
}

export function wmtsCapabilities(base: string, { query, maxZoom }: TileSet): string {
  const [own, KVP] = [`${base}/wmts/1.0.0/WMTSCapabilities.xml?${query}`, `${base}/wmts?${query}&`];
  return `<?xml version="1.0" encoding="UTF-8"?>
<Capabilities xmlns="http://www.opengis.net/wmts/1.0" xmlns:ows="http://www.opengis.net/ows/1.1" xmlns:xlink="http://www.w3.org/1999/xlink" version="1.0.0">
  <ows:ServiceIdentification>
    <ows:Title>Mandeltile</ows:Title>
    <ows:ServiceType>OGC WMTS</ows:ServiceType>
    <ows:ServiceTypeVersion>1.0.0</ows:ServiceTypeVersion>
  </ows:ServiceIdentification>
  <ows:OperationsMetadata>${operationOf('GetCapabilities', { RESTful: own, KVP })}${operationOf('GetTile', { RESTful: `${base}/tiles/`, KVP })}
  </ows:OperationsMetadata>
  <Contents>${LAYERS.map((layer) => layerOf(layer, base, query)).join('')}${MATRIX_SETS.map((set) => matrixSetOf(set, maxZoom)).join('')}
  </Contents>
  <ServiceMetadataURL xlink:href="${escapeMarkup(own)}"/>
</Capabilities>
`;
}

const KVP_NAMES: Readonly<Record<string, string>> = { z: 'TileMatrix', x: 'TileCol', y: 'TileRow' };

/** The tile that a KVP request asks for, or undefined if it asks for the capabilities. Its names have any case. */
export function readWmtsRequest(
  query: Given,
  maxZoom: number,
): { address: TileAddress; scale: 1 | 2; format: EncodedFormat } | undefined {
  const values = new Map(Object.entries(query).map(([name, value]) => [name.toLowerCase(), `${value}`]));
  const pick = <Choice>(
    name: string,
    choices: readonly Choice[],
    nameOf: (choice: Choice) => string,
    fallback?: string,
  ) => {
    const given = values.get(name.toLowerCase()) || fallback;
    const choice = choices.find((each) => nameOf(each).toLowerCase() === given?.toLowerCase());
    if (choice) return choice;
    throw refusal(name, `one of ${choices.map(nameOf).join(', ')}`, given ?? '');
  };
  if (pick('request', ['GetCapabilities', 'GetTile'], String, 'GetCapabilities') !== 'GetTile') return undefined;
  const layer = pick('Layer', LAYERS, (each) => each.layer);
  pick('TileMatrixSet', [layer.matrixSet], String, layer.matrixSet);
  const format = pick('Format', ENCODED_FORMATS, (each) => CONTENT_TYPES[each], CONTENT_TYPES[layer.format]);
  const [z, x, y] = Object.values(KVP_NAMES).map((name) => values.get(name.toLowerCase()) ?? '');
  return { address: parseTileAddress({ z, x, y }, maxZoom, KVP_NAMES), scale: layer.scale, format };
}

/** A refusal as OWS clients expect it, with its status. */
export function wmtsException(error: InputError, query: Given): { status: number; report: string } {
  const { parameter = '', message } = error;
  const isGiven = Object.entries(query).some(
    ([name, value]) => name.toLowerCase() === parameter.toLowerCase() && value,
  );
  const [status, code] =
    parameter === 'request'
      ? [501, 'OperationNotSupported']
      : [400, error instanceof NotFoundError ? 'TileOutOfRange' : `${isGiven ? 'Invalid' : 'Missing'}ParameterValue`];
  const report = `<?xml version="1.0" encoding="UTF-8"?>
<ows:ExceptionReport xmlns:ows="http://www.opengis.net/ows/1.1" version="1.0.0" xml:lang="en">
  <ows:Exception exceptionCode="${code}" locator="${escapeMarkup(parameter)}">
    <ows:ExceptionText>${escapeMarkup(message)}</ows:ExceptionText>
  </ows:Exception>
</ows:ExceptionReport>
`;
  return { status, report };
}
