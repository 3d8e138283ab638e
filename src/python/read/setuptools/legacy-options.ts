import { normalName } from '../../../config/config-file.js';
import type { OptionSetting } from '../../../config/settings.js';
import { describePlace } from '../../../project/errors.js';

/** Options of setuptools that concern only how it works inside, so that nothing is lost without them. */
const WITHOUT_EFFECT =
  /^(keep_temp|bdist_dir|bdist_base|metadata_check|tag_svn_revision|no_svn_revision|warn_dir|single_version_externally_managed|old_and_unmanageable|show_response)$/;

/** The options that setuptools, distutils and their common add-ons take. `*` stands for any. */
const KNOWN: Readonly<Record<string, string>> = {
  global: '*',
  build: 'build_purelib build_platlib plat_name compiler parallel debug i18n icons help kdeui',
  build_py: 'compile no_compile optimize',
  build_ext: 'plat_name swig swig_cpp swig_opts user link_objects cython_* pyrex_*',
  build_clib: 'build_clib',
  clean: 'build_lib build_temp build_scripts',
  check: 'metadata restructuredtext',
  install: 'install_layout prefix_option build_base build_lib',
  install_lib: 'build_dir',
  install_scripts: 'build_dir',
  develop: '*',
  test: 'test_module test_runner test_loader',
  bdist_dumb: 'plat_name',
  bdist_wheel: 'relative owner group compression',
  bdist_egg: 'exclude_source_files',
  bdist_rpm: '*',
  bdist_wininst: '*',
  bdist_exe: '*',
  register: 'list_classifiers strict',
  upload: 'sign identity',
};

/**
 * For an option that no command here declares: undefined if setuptools would reject it too,
 * else the warning to give, which is empty if there is nothing to say.
 */
export function legacyOptionWarning(section: string, { name, origin }: OptionSetting): string | undefined {
  if (!['manifest', 'project', 'workspace', 'pydistutils'].includes(origin.source)) return undefined;
  const option = normalName(name);
  if (WITHOUT_EFFECT.test(option)) return '';
  const known = Object.hasOwn(KNOWN, section) ? (KNOWN[section]?.split(' ') ?? []) : [];
  const isKnown = known.some((each) =>
    each.endsWith('*') ? option.startsWith(each.slice(0, -1)) : each === option,
  );
  return isKnown ? `${describePlace(origin)}: not used, since pkgsetup has no such option` : undefined;
}
