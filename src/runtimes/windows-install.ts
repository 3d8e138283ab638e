import type { Payload } from '../install/payload.js';
import type { WindowsInstall } from '../installers/windows/installer.js';
import type { Sourced } from '../project/origin.js';
import type { Project, RuntimeName } from '../project/project.js';

export interface WindowsRequest {
  project: Project;
  payload: Payload;
  platform: string;
  targetVersion: Sourced<string | undefined>;
}

export interface RuntimeInstall extends WindowsInstall {
  /** What the installer's file name says of the runtime's version, as in `-py3.11`. */
  suffix: string;
  /** The folder of the scripts among the files. */
  scriptsFolder: string;
}

const PLANNERS: Record<
  RuntimeName,
  () => Promise<{ planWindowsInstall(request: WindowsRequest): Promise<RuntimeInstall> }>
> = {
  python: () => import('./python/windows-install.js'),
  node: () => import('./node/windows-install.js'),
};

export async function windowsInstall(request: WindowsRequest): Promise<RuntimeInstall> {
  return (await PLANNERS[request.project.runtime]()).planWindowsInstall(request);
}
