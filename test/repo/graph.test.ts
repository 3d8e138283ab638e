import fc from 'fast-check';
import { expect, test } from 'vitest';
import { orderByNeeds } from '../../src/repo/graph.js';
import { inOrder } from '../../src/repo/schedule.js';

const NODES = [0, 1, 2, 3, 4, 5, 6];
const node = fc.constantFrom(...NODES);
const edges = fc.array(fc.record({ from: node, on: node, weak: fc.boolean() }), { maxLength: 14 });

function leadsTo(all, from, goal) {
  const reached = new Set([from]);
  for (const at of reached) for (const edge of all) if (edge.from === at) reached.add(edge.on);
  return reached.has(goal);
}

test('a need gives way only in a circle, a weak one first, and every circle that is named is real', () => {
  const holds = (all) => {
    const { order, waitsFor, circles } = orderByNeeds(NODES, (at) => all.filter(({ from }) => from === at));
    expect(order.toSorted()).toEqual(NODES);
    const others = all.filter(({ from, on }) => from !== on);
    const strong = others.filter(({ weak }) => !weak);
    for (const { from, on, weak } of others) {
      const isBefore = order.indexOf(on) < order.indexOf(from);
      expect(waitsFor.get(from).includes(on)).toBe(isBefore);
      expect(isBefore || leadsTo(weak ? others : strong, on, from)).toBe(true);
    }
    expect(circles.length > 0).toBe(others.some(({ from, on }) => leadsTo(others, on, from)));
    for (const circle of circles) {
      expect(circle.at(-1)).toBe(circle[0]);
      for (const [at, on] of circle.slice(1).entries())
        expect(others.some((edge) => edge.from === circle[at] && edge.on === on)).toBe(true);
    }
  };
  fc.assert(fc.property(edges, holds), { seed: 1, numRuns: 300 });
});

test('a chain far deeper than the call stack is ordered', () => {
  const nodes = Array.from({ length: 20_000 }, (_, at) => at);
  const { order } = orderByNeeds(nodes, (at) => (at < nodes.length - 1 ? [{ on: at + 1, weak: false }] : []));
  expect([order[0], order.at(-1)]).toEqual([nodes.length - 1, 0]);
});

test('work overlaps up to the width, and never with what it waits for', async () => {
  const [running, ended] = [new Set(), new Set()];
  let widest = 0;
  const ordering = orderByNeeds(NODES, (at) => (at === 0 ? [{ on: 6, weak: false }] : []));
  await inOrder(ordering, 3, async (at) => {
    expect(at !== 0 || ended.has(6)).toBe(true);
    widest = Math.max(widest, running.add(at).size);
    await new Promise(setImmediate);
    running.delete(at);
    ended.add(at);
  });
  expect([widest, ended.size]).toEqual([3, NODES.length]);
});
