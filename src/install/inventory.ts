import type { Runtimes } from '../engine/runtimes.js';
import type { RuntimeName } from '../project/project.js';
import { RUNTIME_NAMES } from '../project/project.js';
import type { InstallTarget } from '../target/install-target.js';
import type { RecordStore } from '../target/installed.js';
import { Inventory } from '../target/installed.js';

/** What is installed on `target`, from the point of view of one runtime. */
export async function openInventory(
  runtimes: Runtimes,
  name: RuntimeName,
  target: InstallTarget,
): Promise<Inventory> {
  const stores = await Promise.all((await runtimes.all()).map((runtime) => runtime.records()));
  return new Inventory(target, stores[RUNTIME_NAMES.indexOf(name)] as RecordStore, stores);
}
