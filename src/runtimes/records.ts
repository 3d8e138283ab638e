import type { Host } from '../host/host.js';
import { Inventory, type RecordStore } from '../install/installed.js';
import type { Site } from '../install/site.js';
import type { RuntimeName } from '../project/project.js';

const STORES: Record<RuntimeName, (host: Host) => Promise<RecordStore>> = {
  python: async (host) => new (await import('./python/record-store.js')).PythonRecords(host),
  node: async (host) => new (await import('./node/record-store.js')).NodeRecords(host),
};

/** What is installed on `site`, from the point of view of one runtime. */
export async function openInventory(host: Host, runtime: RuntimeName, site: Site): Promise<Inventory> {
  const names = Object.keys(STORES) as RuntimeName[];
  const stores = await Promise.all(names.map((name) => STORES[name](host)));
  return new Inventory(site, stores[names.indexOf(runtime)] as RecordStore, stores);
}
