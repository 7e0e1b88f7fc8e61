// Points and lines on the plan.

/** @type {(a: Xy, b: Xy) => number} */
export const distance = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);

/** @type {(a: Xy, b: Xy, share: number) => Xy} */
export const between = (a, b, share) => [a[0] + (b[0] - a[0]) * share, a[1] + (b[1] - a[1]) * share];

/** @type {(thing: {x_m: number | null, y_m: number | null}) => Xy} */
export const xy = (thing) => [thing.x_m ?? NaN, thing.y_m ?? NaN];

/** @type {(at: Xy, floor: number) => Place} */
export const place = ([x, y], floor) => ({ x_m: Number(x.toFixed(3)), y_m: Number(y.toFixed(3)), floor });

/**
 * The nearest of `things`, if it is within reach.
 * @template T
 * @param {T[]} things
 * @param {(thing: T) => number} distanceTo
 * @param {number} reach
 */
export function nearest(things, distanceTo, reach) {
  let found;
  for (const thing of things) {
    const away = distanceTo(thing);
    if (away <= reach) [found, reach] = [thing, away];
  }
  return found;
}

/**
 * The straight stretch of any of `lines` that passes nearest, and the point on it.
 * @template {Outline} Line
 * @param {Line[]} lines
 * @param {Xy} at
 * @param {number} reach
 */
export function nearestStretch(lines, at, reach) {
  const stretches = lines.flatMap((line) =>
    line.points_m.slice(1).map((b, index) => {
      const a = line.points_m[index];
      const along = ((at[0] - a[0]) * (b[0] - a[0]) + (at[1] - a[1]) * (b[1] - a[1])) / distance(a, b) ** 2;
      const share = Math.min(Math.max(along, 0), 1);
      return { line, index, a, b, share, foot: between(a, b, share) };
    }),
  );
  return nearest(stretches, (stretch) => distance(stretch.foot, at), reach);
}

/**
 * Whether a point is inside rings, where a ring within another is a hole.
 * @param {Xy} at
 * @param {Xy[][]} rings
 */
export function inside([x, y], rings) {
  let crossings = 0;
  for (const ring of rings) {
    ring.forEach(([ax, ay], index) => {
      const [bx, by] = ring[(index + 1) % ring.length];
      if (ay > y !== by > y && x < ax + ((y - ay) * (bx - ax)) / (by - ay)) crossings += 1;
    });
  }
  return crossings % 2 === 1;
}
