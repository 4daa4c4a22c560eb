/** Widths in metres. */
const THINGS: readonly (readonly [number, string])[] = [
  [1, 'a desk'],
  [4.5, 'a car'],
  [25, 'a swimming pool'],
  [105, 'a football pitch'],
  [1e3, 'a village'],
  [2e4, 'a city'],
  [1e5, 'Wales'],
  [1e6, 'France'],
  [1.27e7, 'the Earth'],
  [1.4e8, 'Jupiter'],
  [1.4e9, 'the Sun'],
  [1.2e11, "Mercury's orbit"],
  [1.6e12, "Jupiter's orbit"],
  [9e12, "Neptune's orbit"],
  [9.5e15, 'a light year'],
  [4e16, 'the gap to the nearest star'],
  [2.3e17, 'the Orion Nebula'],
  [1e21, 'the Milky Way'],
  [2.4e22, 'the gap to Andromeda'],
  [5e24, 'a supercluster of galaxies'],
  [8.8e26, 'the observable universe'],
];

/** The whole set on a laptop's screen. */
const SET_METRES = 0.2;
/** From the observable universe down to an atom, 10^-10 m. */
const UNIVERSE_TO_ATOM_LOG10 = 37;

/** A magnification in words that a person can picture. */
export function compare(magnificationLog10: number): string {
  const times = Math.floor(magnificationLog10 / UNIVERSE_TO_ATOM_LOG10);
  if (times >= 1) {
    return `Like zooming from the whole universe to one atom${times === 1 ? '' : times === 2 ? ', twice over' : `, ${times} times over`}.`;
  }
  const thing = THINGS.findLast(([metres]) => metres <= SET_METRES * 10 ** magnificationLog10);
  return thing ? `The whole set is now wider than ${thing[1]}.` : 'Zoom in on its edge: the detail never ends.';
}
