import { below, nameOf, parentOf } from '../../files/paths.js';
import { renderTemplate } from '../../files/templates.js';
import { shellQuote } from '../../project/words.js';
import { interpreterCommand, isConfiguration, type LinuxPackage } from '../linux/package.js';

const PREFIX_FOLDERS = [
  'bin|sbin|games|src|libexec|include(/python3[.\\d]*)?',
  'lib(64)?(/(node_modules|pkgconfig|cmake|python3[.\\d]*(/(site|dist)-packages)?))?',
  'lib/(systemd(/(system|user)(-preset)?)?|udev(/rules\\.d)?|(tmpfiles|sysusers|sysctl|modprobe)\\.d)',
  'share(/(doc|licenses|info|misc|applications|metainfo|appdata|pixmaps|fonts|pkgconfig|aclocal|mime(/packages)?))?',
  'share/(bash-completion(/completions)?|zsh(/site-functions)?|fish(/vendor_completions\\.d)?)',
  'share/(dbus-1(/[^/]+)?|polkit-1(/[^/]+)?|glib-2\\.0(/schemas)?|icons(/hicolor(/[^/]+){0,2})?)',
  'share/(man(/[^/]+){0,2}|locale(/[^/]+){0,2})',
].join('|');
const CONFIGURATION_FOLDERS = [
  'opt|default|sysconfig|security(/limits\\.d)?|xdg(/autostart)?|systemd(/(system|user))?|udev(/rules\\.d)?',
  'cron\\.\\w+|rc\\.d/init\\.d|(httpd|nginx)(/conf\\.d)?',
  '(init|rc|profile|logrotate|sudoers|pam|sysctl|modprobe|tmpfiles|rsyslog|bash_completion|ld\\.so\\.conf|yum\\.repos)\\.d',
].join('|');
/** The folders that belong to the system, and that no other package may claim. */
const SYSTEM_FOLDER = new RegExp(
  `^(/(usr|opt|srv|run|boot|home|root|tmp)|/usr/local(/etc)?|(/usr(/local)?)?/(${PREFIX_FOLDERS})|/etc(/(${CONFIGURATION_FOLDERS}))?|/var(/(lib|log|cache|spool|opt|run|tmp|www))?)?$`,
);
/** What `%files` reads as it is, in every version of rpm. */
const PLAIN_PATH = /^[\p{L}\p{N}_./-]+$/u;

/** The outermost folder around `path` that is the package's own, else the file itself. */
function claimFor(path: string): string {
  let claim = path;
  for (let folder = parentOf(path); !SYSTEM_FOLDER.test(folder); folder = parentOf(folder)) claim = folder;
  return claim;
}

/**
 * rpm's versions disagree on how to quote a name, and expand it more than once. A wildcard in the place
 * of each special character works in all of them, and can match nothing but the package's own files.
 */
function pattern(path: string): string {
  return path.replace(/[^\w./@+=,:~\u0080-\uffff-]/g, '?');
}

/** The modules whose bytecode the package can name. Python cannot import the others by name anyway. */
function compiledModules({ files, bytecode }: LinuxPackage): string[] {
  const isModule = (path: string): boolean => path.endsWith('.py') && PLAIN_PATH.test(path);
  return bytecode ? files.paths().filter((path) => below(bytecode.folder, path) && isModule(path)) : [];
}

/** Bytecode appears after the install. As ghosts, its files go away with the package. */
function bytecodeLines(contents: LinuxPackage): string[] {
  return compiledModules(contents).flatMap((path) => {
    const cache = `${parentOf(path)}/__pycache__`;
    const stem = `${cache}/${nameOf(path).slice(0, -'.py'.length)}.${contents.bytecode?.cacheTag}`;
    const names = ['', '.opt-1', '.opt-2']
      .map((level) => `${stem}${level}.pyc`)
      .filter((name) => !contents.files.has(name));
    return [
      `%ghost %dir %attr(755,root,root) ${cache}`,
      ...names.map((name) => `%ghost %attr(644,root,root) ${name}`),
    ];
  });
}

/** The lines of `%files`. A folder stands for all that it holds. */
export function fileLines(contents: LinuxPackage): string[] {
  const own = contents.files.filter(({ path, isFolder }) => !(isFolder && SYSTEM_FOLDER.test(path)));
  const claims = new Set(own.paths().map(claimFor));
  const lines = [...claims].map((path) => {
    if (isConfiguration(path)) return `%config(noreplace) ${pattern(path)}`;
    if (path.startsWith('/usr/share/licenses/')) return `%license ${pattern(path)}`;
    return pattern(path);
  });
  return [...new Set([...lines, ...bytecodeLines(contents)])];
}

/** The scriptlet that compiles the modules, so that they start fast for users who cannot write there. */
export function bytecodeScriptlet(contents: LinuxPackage): string | undefined {
  const { bytecode } = contents;
  const modules = compiledModules(contents);
  if (!bytecode || modules.length === 0 || !PLAIN_PATH.test(bytecode.interpreter)) return undefined;
  const tops = new Set(
    modules.map((path) => `${bytecode.folder}/${below(bytecode.folder, path)?.split('/')[0]}`),
  );
  // Another version's bytecode would have names that the package does not own.
  const program = `import compileall, sys; sys.implementation.cache_tag == "${bytecode.cacheTag}" and compileall.main()`;
  const command = [
    interpreterCommand(bytecode),
    ...['-I', '-c', program, '-qf', '-x', '[^\\w./-]', ...tops].map(shellQuote),
  ].join(' ');
  return renderTemplate('rpm/compile-bytecode.lua', { interpreter: bytecode.interpreter, command });
}
