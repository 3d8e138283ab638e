import { mkdirSync, symlinkSync } from 'node:fs';
import { wheel } from '../support/archives.js';
import { current } from '../support/judges.js';

export function buildSystem(backend, requires, more = '') {
  return `[build-system]\nrequires = ${JSON.stringify(requires)}\nbuild-backend = "${backend}"\n${more}\n`;
}

/** The file name and the bytes of a wheel that holds one module. */
export function moduleWheel(name, version, code = `VERSION = "${version}"\n`) {
  const bytes = wheel(
    { [`${name}.py`]: code },
    {
      info: `${name}-${version}.dist-info`,
      metadata: `Name: ${name}\nVersion: ${version}\n`,
      format: 'Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n',
    },
  );
  return [`${name}-${version}-py3-none-any.whl`, bytes];
}

/** A backend whose wheel has a `made.txt` with its own version and that of `helper`, which it asks for by the hook. */
export function tinyBackend(version) {
  const code = `import zipfile
def get_requires_for_build_wheel(config_settings=None):
    return ["helper>=1"]
def build_wheel(folder, config_settings=None, metadata_directory=None):
    import helper
    name = "demo-1.0-py3-none-any.whl"
    files = {
        "made.txt": "${version} " + helper.VERSION,
        "demo-1.0.dist-info/METADATA": "Metadata-Version: 2.1\\nName: demo\\nVersion: 1.0\\n",
        "demo-1.0.dist-info/WHEEL": "Wheel-Version: 1.0\\nRoot-Is-Purelib: true\\nTag: py3-none-any\\n",
    }
    import base64, hashlib
    digest = lambda text: base64.urlsafe_b64encode(hashlib.sha256(text.encode()).digest()).decode().rstrip("=")
    rows = "".join("%s,sha256=%s,%d\\n" % (path, digest(text), len(text)) for path, text in files.items())
    files["demo-1.0.dist-info/RECORD"] = rows + "demo-1.0.dist-info/RECORD,,\\n"
    with zipfile.ZipFile(folder + "/" + name, "w") as archive:
        for path, text in files.items():
            archive.writestr(path, text)
    return name
`;
  return moduleWheel('tiny', version, code);
}

/** Writes the wheels to `../wheels`, and a simple index of them to `../simple`. */
export function publish(box, wheels) {
  const pages = {};
  for (const [file, bytes] of wheels) {
    const page = `../simple/${file.split('-')[0]}/index.html`;
    pages[page] = `${pages[page] ?? '<!DOCTYPE html>'}<a href="../../wheels/${file}">${file}</a>`;
    box.write({ [`../wheels/${file}`]: bytes });
  }
  return box.write(pages);
}

/** Leaves the sandbox a bare virtualenv as its Python, and a PATH with nothing but `installer`. */
export function bareMachine(box, installer) {
  box.venv({ bare: true });
  mkdirSync(box.path('../bin'));
  if (installer) symlinkSync(current(installer), box.path('../bin', installer));
  return { VIRTUAL_ENV: box.path('../venv'), PATH: box.path('../bin') };
}
