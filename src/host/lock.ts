import * as fs from 'node:fs';
import { realPathOf } from '../files/real-path.js';
import { errnoOf } from '../project/errors.js';

export type Release = () => void;

const RETRY_MS = 25;
const NOTICE_AFTER_MS = 500;
/** macOS and the BSDs lock a file as they open it. Node has no name for the flag. */
const O_EXLOCK = 0x20;
/** Node versions differ in whether they pad an abstract socket's name, so it has the full length. */
const SOCKET_NAME_LENGTH = 107;

/** FNV-1a, which spares loading node:crypto. A collision would only make two runs take turns. */
function digest(text: string): string {
  let hash = 0xcbf29ce484222325n;
  for (const byte of Buffer.from(text)) hash = BigInt.asUintN(64, (hash ^ BigInt(byte)) * 0x100000001b3n);
  return hash.toString(16);
}

/** The same for every spelling of a folder, whether or not it exists. */
export function lockName(folder: string): string {
  const path = realPathOf(folder);
  return `pkgsetup-${digest(process.platform === 'linux' ? path : path.toLowerCase())}`;
}

function holdAddress(address: string): Promise<Release | undefined> {
  const server = process.getBuiltinModule('node:net').createServer((socket) => socket.destroy());
  return new Promise((resolve, reject) => {
    server.on('error', (error) => (errnoOf(error) === 'EADDRINUSE' ? resolve(undefined) : reject(error)));
    server.unref().listen({ path: address, exclusive: true }, () => resolve(() => server.close()));
  });
}

function holdFile(path: string): Release | undefined {
  const { O_CREAT, O_NOFOLLOW, O_NONBLOCK } = fs.constants;
  let descriptor: number;
  try {
    descriptor = fs.openSync(path, O_CREAT | O_NOFOLLOW | O_NONBLOCK | O_EXLOCK);
  } catch (error) {
    if (errnoOf(error) === 'EAGAIN') return undefined;
    throw error;
  }
  // The last holder may have removed the file after we opened it.
  if (fs.statSync(path, { throwIfNoEntry: false })?.ino !== fs.fstatSync(descriptor).ino) {
    fs.closeSync(descriptor);
    return undefined;
  }
  return () => {
    fs.unlink(path, () => fs.closeSync(descriptor));
  };
}

/** Undefined where the system has no names but those of files. */
function addressOf(name: string): string | undefined {
  if (process.platform === 'win32') return `\\\\.\\pipe\\${name}`;
  const hasAbstractSockets = process.platform === 'linux' || process.platform === 'android';
  return hasAbstractSockets ? `\0${name.padEnd(SOCKET_NAME_LENGTH, '.')}` : undefined;
}

function fileOf(name: string): string {
  return `/tmp/${name}.lock`;
}

/** Takes a name that the kernel gives to one process at a time, and takes back when that process dies. */
async function tryToHold(name: string): Promise<Release | undefined> {
  const address = addressOf(name);
  return address ? holdAddress(address) : holdFile(fileOf(name));
}

/** Asks without taking the name, since others who ask at the same moment would mistake that for the answer. */
async function isHeld(name: string): Promise<boolean> {
  const path = addressOf(name);
  if (!path) return fs.existsSync(fileOf(name));
  const socket = process.getBuiltinModule('node:net').connect({ path });
  return new Promise<boolean>((resolve) => {
    // A holder that is busy accepts no connections, and its queue may be full.
    socket.on('connect', () => resolve(true)).on('error', (error) => resolve(errnoOf(error) === 'EAGAIN'));
  }).finally(() => socket.destroy());
}

/** The processes that started this one. Without /proc, only the parent is known. */
function* ancestors(): Generator<number> {
  for (let pid = process.ppid; pid > 0; ) {
    yield pid;
    try {
      pid = Number(/^PPid:\s*(\d+)/m.exec(fs.readFileSync(`/proc/${pid}/status`, 'latin1'))?.[1]);
    } catch {
      return;
    }
  }
}

async function holdingAncestor(name: string): Promise<number | undefined> {
  for (const pid of ancestors()) if (await isHeld(`${name}-by-${pid}`)) return pid;
  return undefined;
}

export interface LockRequest {
  /** Whether the programs that the holder starts may work under its lock. */
  isLent: boolean;
  /** Called once if the wait takes a while. */
  onLongWait(): void;
}

export async function acquireLock(name: string, request: LockRequest): Promise<Release> {
  let release = await tryToHold(name);
  // A hook may start pkgsetup again. Its parent waits for it, so it only takes turns with its siblings.
  const ancestor = release ? undefined : await holdingAncestor(name);
  if (ancestor) return acquireLock(`pkgsetup-${digest(`${name}-${ancestor}`)}`, request);
  for (let waited = 0; !release; waited += RETRY_MS) {
    if (waited === NOTICE_AFTER_MS) request.onLongWait();
    await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
    release = await tryToHold(name);
  }
  const held = [request.isLent ? await tryToHold(`${name}-by-${process.pid}`) : undefined, release];
  return () => {
    for (const letGo of held) letGo?.();
  };
}
