/** What one member needs of another. A `weak` need, such as a devDependency, gives way first in a circle. */
export interface Need<Node> {
  on: Node;
  weak: boolean;
}

export interface Ordering<Node> {
  /** Each node after those that it waits for. */
  order: Node[];
  waitsFor: Map<Node, Node[]>;
  /** One circle out of each knot of them, with its first node again at the end. */
  circles: Node[][];
}

/** Tarjan's strongly connected components, each after those that it leads to. A long chain needs no call stack. */
function components<Node>(nodes: readonly Node[], next: (node: Node) => readonly Node[]): Node[][] {
  const found: Node[][] = [];
  const open: Node[] = [];
  /** A node's place in `open`, or Infinity once it is in a component. */
  const places = new Map<Node, number>();
  const path: { place: number; lowest: number; rest: Node[] }[] = [];
  const enter = (node: Node): void => {
    const place = open.push(node) - 1;
    places.set(node, place);
    path.push({ place, lowest: place, rest: next(node).toReversed() });
  };
  for (const start of nodes) {
    if (!places.has(start)) enter(start);
    for (let top = path.at(-1); top; top = path.at(-1)) {
      const target = top.rest.pop();
      if (target !== undefined) {
        const place = places.get(target);
        if (place === undefined) enter(target);
        else top.lowest = Math.min(top.lowest, place);
        continue;
      }
      path.pop();
      const parent = path.at(-1);
      if (parent) parent.lowest = Math.min(parent.lowest, top.lowest);
      if (top.lowest < top.place) continue;
      const component = open.splice(top.place);
      for (const node of component) places.set(node, Number.POSITIVE_INFINITY);
      found.push(component.reverse());
    }
  }
  return found;
}

function shortestCircle<Node>(start: Node, next: (node: Node) => readonly Node[]): Node[] {
  const cameFrom = new Map<Node, Node>(next(start).map((node) => [node, start]));
  for (const [node] of cameFrom)
    for (const target of next(node)) if (!cameFrom.has(target)) cameFrom.set(target, node);
  const circle = [start];
  do circle.push(cameFrom.get(circle.at(-1) as Node) as Node);
  while (circle.at(-1) !== start);
  return circle.reverse();
}

/** Puts the nodes in the order of their needs. In a circle, a node waits only for those that come before it. */
export function orderByNeeds<Node>(
  nodes: readonly Node[],
  needsOf: (node: Node) => readonly Need<Node>[],
): Ordering<Node> {
  const targets = (node: Node, admits: (need: Need<Node>) => boolean = () => true): Node[] =>
    needsOf(node).flatMap((need) => (need.on !== node && admits(need) ? [need.on] : []));
  const circles: Node[][] = [];
  const order = components(nodes, targets).flatMap((knot) => {
    if (knot.length === 1) return knot;
    const inKnot = new Set(knot);
    circles.push(shortestCircle(knot.at(-1) as Node, (node) => targets(node, ({ on }) => inKnot.has(on))));
    return components(knot, (node) => targets(node, ({ on, weak }) => !weak && inKnot.has(on))).flat();
  });
  const waitsFor = new Map<Node, Node[]>();
  for (const node of order) waitsFor.set(node, [...new Set(targets(node, ({ on }) => waitsFor.has(on)))]);
  return { order, waitsFor, circles };
}
