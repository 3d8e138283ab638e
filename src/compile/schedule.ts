import { dirname, resolve } from 'node:path';
import { statOf } from '../files/source-tree.js';
import type { System } from '../host/system.js';
import { asPkgsetupError, PkgsetupError } from '../project/errors.js';
import type { Reporter } from '../project/reporter.js';
import type { Invocation } from './compiler.js';
import type { Fingerprints } from './fingerprints.js';
import type { Unit } from './plan.js';

export interface Job {
  unit: Unit;
  invocation: Invocation;
}

export interface ScheduleScope {
  root: string;
  system: System;
  report: Reporter;
  fingerprints: Fingerprints;
  /** The most programs that run at once. */
  width: number;
}

/** A program's output is collected, and shown in one piece when it ends. */
async function runJob(
  { root, system, report, fingerprints }: ScheduleScope,
  { unit, invocation }: Job,
): Promise<void> {
  const { command, missingHint } = invocation;
  const outputs = invocation.outputs.map((output) => resolve(root, output));
  for (const output of outputs) {
    system.makeFolder(dirname(output));
    // An archiver would add to what is there.
    system.removeFile(output);
  }
  const started = Date.now();
  // A compiler takes its folder's name from PWD, which may spell it through a link.
  const { status, stdout, stderr } = await system.run(command, {
    cwd: root,
    env: { PWD: root },
    mayFail: true,
    missingHint,
  });
  const message = (stdout + stderr).trimEnd();
  if (status !== 0) {
    const subject = invocation.depfile ? `on ${invocation.inputs[0]}` : `to make ${invocation.outputs[0]}`;
    throw new PkgsetupError('compile-failed', `${command[0]} failed ${subject}${message && `:\n${message}`}`);
  }
  if (!statOf(outputs[0] as string)) {
    throw new PkgsetupError('compile-failed', `${command[0]} did not write ${invocation.outputs[0]}`, {
      hint: missingHint,
    });
  }
  if (message) report.warn(`${unit.label}:\n${message}`);
  fingerprints.record(invocation, started);
}

/**
 * Runs each job once the jobs that make its inputs are done, and gives the first error of each unit that failed.
 * After a failure that is not optional, it only waits for the jobs that have started.
 */
export async function runJobs(scope: ScheduleScope, jobs: readonly Job[]): Promise<Map<Unit, PkgsetupError>> {
  const failures = new Map<Unit, PkgsetupError>();
  const unmade = new Set(jobs.flatMap(({ invocation }) => invocation.outputs));
  // Long compilations go first, so that no core waits for one at the end. Generated sources tend to be long.
  const cost = ({ invocation: { inputs, outputs } }: Job): number =>
    outputs.some((output) => /_wrap\.c/.test(output))
      ? Number.MAX_SAFE_INTEGER
      : (statOf(resolve(scope.root, inputs[0] ?? ''))?.size ?? 0);
  const waiting = new Set(
    jobs
      .map((job) => ({ job, cost: cost(job) }))
      .sort((a, b) => b.cost - a.cost)
      .map(({ job }) => job),
  );
  const running = new Set<Promise<void>>();
  let done = 0;
  do {
    const isStopped = [...failures.keys()].some(({ optional }) => !optional);
    for (const job of isStopped ? [] : waiting) {
      if (running.size >= scope.width) break;
      if (failures.has(job.unit) || job.invocation.inputs.some((input) => unmade.has(input))) continue;
      waiting.delete(job);
      const promise: Promise<void> = runJob(scope, job)
        .then(() => {
          for (const output of job.invocation.outputs) unmade.delete(output);
        })
        .catch((error: unknown) => {
          if (!failures.has(job.unit)) failures.set(job.unit, asPkgsetupError(error));
        })
        .finally(() => {
          running.delete(promise);
          scope.report.progress('compiling', ++done, jobs.length);
        });
      running.add(promise);
    }
  } while (running.size > 0 && (await Promise.race(running).then(() => true)));
  scope.report.progress('compiling', jobs.length, jobs.length);
  return failures;
}
