/** The marker values of a CPython that can't be asked, since it is for another platform. */
export function platformMarkers(platform: string, version: string): Record<string, string> {
  const [system, machine = 'x86'] = platform.split('-');
  const [sysPlatform, name] =
    { linux: ['linux', 'Linux'], macosx: ['darwin', 'Darwin'] }[system as string] ?? [];
  return {
    python_version: version,
    python_full_version: `${version}.0`,
    os_name: sysPlatform ? 'posix' : 'nt',
    sys_platform: sysPlatform ?? 'win32',
    platform_system: name ?? 'Windows',
    platform_machine: sysPlatform || machine === 'x86' ? machine : machine.toUpperCase(),
    platform_python_implementation: 'CPython',
    implementation_name: 'cpython',
    implementation_version: `${version}.0`,
  };
}
