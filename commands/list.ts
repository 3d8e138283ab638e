import { defineCommand } from '../src/engine/command.js';
import { type Listed, listInstalled, RUNTIME_OPTION } from '../src/install/installed.js';
import { SCHEME_OPTIONS } from '../src/install/scheme-options.js';

function table(packages: readonly Listed[]): string[] {
  const rows = packages.map(({ name, version, runtime, installer, editable }) => [
    name,
    version || '-',
    runtime,
    installer || '-',
    editable ? `develop: ${editable}` : '',
  ]);
  const width = (column: number): number => Math.max(...rows.map((row) => row[column]?.length ?? 0));
  const widths = rows[0]?.map((_, column) => width(column)) ?? [];
  return rows.map((row) =>
    row
      .map((cell, column) => cell.padEnd(widths[column] ?? 0))
      .join('  ')
      .trimEnd(),
  );
}

export default defineCommand({
  description: 'list the installed packages',
  group: 'install',
  options: { ...SCHEME_OPTIONS, ...RUNTIME_OPTION },
  quiet: true,
  standalone: () => true,
  run: async (context) => ({ packages: await listInstalled(context, context.options.runtime) }),
  render: ({ packages }) => table(packages),
});
