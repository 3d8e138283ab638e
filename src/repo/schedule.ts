import type { Ordering } from './graph.js';

/** Calls `work` for each node once it has ended for those that the node waits for, at most `width` at a time. */
export async function inOrder<Node>(
  { order, waitsFor }: Pick<Ordering<Node>, 'order' | 'waitsFor'>,
  width: number,
  work: (node: Node) => Promise<void>,
): Promise<void> {
  const unmet = new Map(order.map((node) => [node, waitsFor.get(node)?.length ?? 0]));
  const followers = new Map(order.map((node): [Node, Node[]] => [node, []]));
  for (const node of order)
    for (const earlier of waitsFor.get(node) ?? []) followers.get(earlier)?.push(node);
  const ready = order.filter((node) => unmet.get(node) === 0);
  const running = new Set<Promise<void>>();
  const run = async (node: Node): Promise<void> => {
    // Node handles Ctrl-C only between turns of its event loop, which small members would never need.
    await new Promise(setImmediate);
    await work(node);
    for (const follower of followers.get(node) ?? []) {
      unmet.set(follower, (unmet.get(follower) as number) - 1);
      if (unmet.get(follower) === 0) ready.push(follower);
    }
  };
  for (let started = 0; started < ready.length || running.size > 0; await Promise.race(running)) {
    while (started < ready.length && running.size < width) {
      const task: Promise<void> = run(ready[started++] as Node).finally(() => running.delete(task));
      running.add(task);
    }
  }
}

/** Gives a function that runs the work of its callers one after another. */
export function takingTurns(): <Result>(work: () => Promise<Result>) => Promise<Result> {
  let last: Promise<unknown> = Promise.resolve();
  return (work) => {
    const turn = last.then(work);
    last = turn.catch(() => {});
    return turn;
  };
}
