import prerelease from 'semver/functions/prerelease.js';
import validVersion from 'semver/functions/valid.js';
import validRange from 'semver/ranges/valid.js';
import { FileSet } from '../../files/file-set.js';
import { contentText } from '../../files/text.js';
import { NpmConfig } from '../../node/read/npmrc.js';
import { commandsOf, describedPackageJson } from '../../node/read/package-json.js';
import { PkgsetupError } from '../../project/errors.js';
import { badValue } from '../../project/origin.js';
import { isRecord, type JsonObject } from '../../project/project.js';
import { type Distribution, packageJsonOf } from '../distribution.js';
import type { DestinationRequest } from '../upload/destination.js';
import type { Publishing } from '../upload/publishing.js';
import { NpmRegistry, type NpmRelease, npmSetting, registryFor } from './npm-registry.js';

/** The registry's copy of package.json: installers read this one before they have the tarball. */
function manifestOf(json: JsonObject, { files = new FileSet() }: Distribution): NpmRelease['manifest'] {
  const name = String(json.name);
  const bin = commandsOf(json, files);
  const readme = [...files].find(({ path }) => /^readme(\.\w+)?$/i.test(path));
  const scripts = isRecord(json.scripts) ? json.scripts : {};
  const needsGyp =
    files.has('binding.gyp') && json.gypfile !== false && !scripts.install && !scripts.preinstall;
  return {
    ...json,
    name,
    version: validVersion(String(json.version), { loose: true }) ?? String(json.version),
    ...(Object.keys(bin).length > 0 && { bin }),
    ...(readme && { readme: contentText(readme.content, readme.path), readmeFilename: readme.path }),
    ...(needsGyp && { gypfile: true, scripts: { ...scripts, install: 'node-gyp rebuild' } }),
    ...(files.has('npm-shrinkwrap.json') && { _hasShrinkwrap: true }),
  };
}

function releaseOf(
  { given, report }: DestinationRequest,
  config: NpmConfig,
  distribution: Distribution,
  json: JsonObject,
): NpmRelease {
  const { path, file } = distribution;
  const manifest = manifestOf(json, distribution);
  const { name, version } = manifest;
  if (json.private) {
    throw new PkgsetupError('private', `${name} is marked private`, {
      file,
      hint: 'Remove "private" from package.json to publish it.',
    });
  }
  const tag = given.tag ?? npmSetting('tag', json, config);
  if (!tag && prerelease(version)) {
    throw new PkgsetupError('needs-tag', `${version} is a pre-release, so it needs a tag`, {
      file,
      hint: "Add --tag=next. Under the default tag, 'latest', every user would get it.",
    });
  }
  if (tag && (validRange(tag.value) || encodeURIComponent(tag.value) !== tag.value)) {
    throw badValue(
      tag.origin,
      `'${tag.value}' can't be a tag`,
      "Use a word that is no version range, such as 'next'.",
    );
  }
  const access = given.access ?? npmSetting('access', json, config);
  if (access && access.value !== 'public' && (access.value !== 'restricted' || !name.startsWith('@'))) {
    const hint = "Use 'public', or for a package with a scope, 'restricted'.";
    throw badValue(access.origin, `${name} can't have the access '${access.value}'`, hint);
  }
  if (npmSetting('provenance', json, config)?.value === 'true')
    report.warn('upload attaches no provenance; npm publish does');
  if (isRecord(json.scripts) && json.scripts.prepublishOnly)
    report.warn("upload does not run the package's prepublishOnly script");
  return { path, manifest, tag: tag?.value ?? 'latest', access: access?.value };
}

export const npmPublishing: Publishing = {
  async plan(request, { distributions, signatures, project }) {
    if (signatures.size > 0)
      throw new PkgsetupError('usage', 'an npm registry takes no signature', {
        hint: 'Leave out the .asc files.',
      });
    const config = new NpmConfig(request.host, request.host.cwd, request.given.configFile);
    const routes: { release: NpmRelease; registry: NpmRegistry }[] = [];
    for (const distribution of distributions) {
      const json = distribution.files ? packageJsonOf(distribution) : describedPackageJson(project());
      const release = releaseOf(request, config, distribution, json);
      request.report.note(
        `${release.manifest.name}@${release.manifest.version} gets the tag '${release.tag}'`,
      );
      const destination = await registryFor(request, config, json);
      routes.push({ release, registry: new NpmRegistry(request, config, json, destination) });
    }
    return {
      async logIn() {
        for (const { registry } of routes) await registry.logIn();
      },
      deliveries: routes.map(({ release, registry }) => ({
        path: release.path,
        url: registry.url,
        send: () => registry.publish(release),
      })),
    };
  },
};
