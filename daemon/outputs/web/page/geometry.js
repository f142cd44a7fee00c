// Plane geometry on points written as [x, y].

export const pointOf = ({x, y}) => [x, y];

export const distance = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);

export const midpoint = (a, b) => [(a[0] + b[0]) / 2, (a[1] + b[1]) / 2];

export const edges = (polygon) => polygon.map((corner, at) => [corner, polygon[(at + 1) % polygon.length]]);

export function bounds(points) {
  const extreme = (pick) => [0, 1].map((axis) => pick(...points.map((point) => point[axis])));
  return {low: extreme(Math.min), high: extreme(Math.max)};
}

// Where the level line at `y` crosses the polygon's edges, from left to right.
export function crossings(polygon, y) {
  return edges(polygon)
      .filter(([a, b]) => (a[1] > y) !== (b[1] > y))
      .map(([a, b]) => a[0] + (y - a[1]) / (b[1] - a[1]) * (b[0] - a[0]))
      .sort((a, b) => a - b);
}

export function contains(polygon, [x, y]) {
  return crossings(polygon, y).filter((crossing) => crossing < x).length % 2 === 1;
}

export function areaOf(polygon) {
  return Math.abs(edges(polygon).reduce((sum, [a, b]) => sum + a[0] * b[1] - a[1] * b[0], 0)) / 2;
}

// The position in `points` of the nearest one within `reach`, or -1.
export function nearest(points, to, reach = Infinity) {
  const gaps = points.map((point) => distance(point, to));
  const least = Math.min(...gaps);
  return least <= reach ? gaps.indexOf(least) : -1;
}

// The point that lies `metres` along an edge from its start.
export const along = ([a, b], metres) =>
    a.map((value, axis) => value + (b[axis] - value) * metres / distance(a, b));

// The edge's nearest point to `point`, how far along the edge that is, and the gap between the two.
export function footOn(edge, point) {
  const [a, b] = edge;
  const lengthM = distance(a, b);
  const projectedM = ((point[0] - a[0]) * (b[0] - a[0]) + (point[1] - a[1]) * (b[1] - a[1])) / lengthM;
  const alongM = Math.min(lengthM, Math.max(0, projectedM));
  const foot = along(edge, alongM);
  return {edge, foot, alongM, gapM: distance(foot, point)};
}

// To the millimetre, which drops the rounding error of the sum.
export const shifted = (point, by) => point.map((metres, axis) => Number((metres + by[axis]).toFixed(3)));
