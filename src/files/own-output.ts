/** In the build folder: the list of the files that pkgsetup wrote, and so may replace, remove and must not ship. */
export const LEDGER_NAME = '.pkgsetup-build.json';
/** In the build folder: the builds that have started and not finished. */
export const UNFINISHED_NAME = '.pkgsetup-unfinished';
/** In the folder of a Node package that pkgsetup installed, which may have been staged inside its own project. */
export const NODE_RECORD_NAME = '.pkgsetup-install.json';
/** In a folder that pkgsetup made for another tool to work in. */
export const WORK_FOLDER_MARK = '.pkgsetup-work';
export const TEMPORARY_SUFFIX = '.pkgsetup-tmp';
/** `.NAME.PID-COUNT_MACHINE.pkgsetup-tmp`. Earlier versions wrote no MACHINE. */
export const DRAFT_NAME = /^\..*\.(\d+)-\d+(?:_([0-9a-f]{8}))?\.pkgsetup-tmp$/s;
