/**
 * No Python for Windows is among the judges, so a small program stands in for it. It answers `--version`,
 * else prints its own path, whether its script exists and its arguments, and logs them to calls.log beside it.
 */
const SOURCE = String.raw`
#include <stdio.h>
#include <wchar.h>
#include <windows.h>

static void put(FILE *out, const wchar_t *text) {
  char bytes[4096];
  WideCharToMultiByte(CP_UTF8, 0, text, -1, bytes, sizeof bytes, NULL, NULL);
  fprintf(out, "%s|", bytes);
}

int wmain(int count, wchar_t **args) {
  wchar_t self[1024], log[1100];
  int script = 1, status = 0;
  if (count > 1 && wcscmp(args[1], L"--version") == 0) return puts("Python " VERSION) < 0;
  while (script < count && args[script][0] == L'-') script++;
  GetModuleFileNameW(NULL, self, 1024);
  wcscpy(log, self);
  wcscpy(wcsrchr(log, L'\\'), L"\\calls.log");
  FILE *outputs[] = {stdout, _wfopen(log, L"ab")};
  for (int out = 0; out < 2; out++) {
    put(outputs[out], self);
    put(outputs[out], GetFileAttributesW(args[script]) == INVALID_FILE_ATTRIBUTES ? L"missing" : L"found");
    for (int at = 1; at < count; at++) put(outputs[out], args[at]);
    fputs("\n", outputs[out]);
  }
  for (int at = 1; at < count; at++) if (wcsstr(args[at], L"fail")) status = 7;
  return status;
}
`;

export const MINGW = 'x86_64-w64-mingw32-gcc';

/** Makes `folder` look like an installed Python of `version`. */
export function standInPython(box, folder, version = '3.11') {
  box.write({ [`${folder}/python${version.replace('.', '')}.dll`]: 'library', [`${folder}/Lib/os.py`]: '' });
  const flags = ['-municode', `-DVERSION="${version}.4"`, '-o', box.path(folder, 'python.exe')];
  box.tool([MINGW, '-x', 'c', '-', ...flags], { input: SOURCE });
}
