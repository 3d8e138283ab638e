import { availableParallelism } from 'node:os';
import type { FileSet } from '../../files/file-set.js';
import { nameOf, parentOf } from '../../files/paths.js';
import { templatePath } from '../../files/templates.js';
import type { Filter } from '../../host/process.js';
import type { System } from '../../host/system.js';
import { PkgsetupError } from '../../project/errors.js';
import type { Deriver } from '../../target/transaction.js';
import type { Bytecode, BytecodeJob } from '../../target/upgrade.js';
import type { Interpreter } from '../interpreter.js';

/** About what an interpreter compiles in the time that another needs to start. */
const BYTES_PER_COMPILER = 128 << 10;
const MOST_COMPILERS = 8;
const LENGTH_BYTES = 4;

/** Shares of about equal size, one for each core that is worth using. */
function shareOut(jobs: readonly BytecodeJob[]): BytecodeJob[][] {
  const sizeOf = (job: BytecodeJob): number => job.source.content.size;
  const total = jobs.reduce((sum, job) => sum + sizeOf(job), 0);
  const count = Math.min(availableParallelism(), MOST_COMPILERS, Math.ceil((total + 1) / BYTES_PER_COMPILER));
  const shares = Array.from({ length: count }, (): BytecodeJob[] => []);
  const largestFirst = [...jobs].sort((a, b) => sizeOf(b) - sizeOf(a));
  for (const [index, job] of largestFirst.entries()) shares[index % count]?.push(job);
  return shares;
}

async function collect(
  compiler: Filter,
  jobs: readonly BytecodeJob[],
  save: (path: string, bytes: Buffer) => void,
): Promise<void> {
  let pending: Buffer = Buffer.alloc(0);
  let answered = 0;
  for await (const chunk of compiler.output) {
    pending = pending.length > 0 ? Buffer.concat([pending, chunk]) : chunk;
    while (pending.length >= LENGTH_BYTES && pending.length >= LENGTH_BYTES + pending.readUInt32LE(0)) {
      const end = LENGTH_BYTES + pending.readUInt32LE(0);
      const job = jobs[answered++];
      if (job && end > LENGTH_BYTES) save(job.path, pending.subarray(LENGTH_BYTES, end));
      pending = pending.subarray(end);
    }
  }
  await compiler.finished;
  if (answered === jobs.length) return;
  throw new PkgsetupError('tool-failed', 'the interpreter did not give the bytecode of every module', {
    hint: 'Install with --no-compile, or name another interpreter with --python.',
  });
}

function startCompilers(executable: string, system: System, jobs: readonly BytecodeJob[]): Deriver {
  // Without `site`, it starts sooner, and no sitecustomize module can print into the answer.
  const command = [executable, '-B', '-S', templatePath('python/bytecode.py')];
  const workers = shareOut(jobs).map((share) => ({ share, compiler: system.filter(command) }));
  return {
    async run(locate, save) {
      await Promise.all(
        workers.map(({ share, compiler }) => {
          compiler.input.end(
            JSON.stringify(share.map(({ source, name, level }) => [locate(source.path), name, level])),
          );
          return collect(compiler, share, save);
        }),
      );
    },
    stop() {
      for (const { compiler } of workers) {
        compiler.input.destroy();
        compiler.output.destroy();
      }
    },
  };
}

export function planBytecode(
  { executable, cacheTag }: Interpreter,
  modules: FileSet,
  levels: readonly number[],
): Bytecode {
  const files = [...modules]
    .filter(({ path, link }) => path.endsWith('.py') && link === undefined)
    .flatMap(({ path: source }) =>
      levels.map((level) => {
        const name = `${nameOf(source).slice(0, -3)}.${cacheTag}${level ? `.opt-${level}` : ''}.pyc`;
        return { source, level, path: `${parentOf(source)}/__pycache__/${name}` };
      }),
    );
  return { files, start: (system, jobs) => startCompilers(executable, system, jobs) };
}
