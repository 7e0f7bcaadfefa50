import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { join, posix } from 'node:path'
import { CannotJudgeError } from '../../../../base/errors.ts'
import type { TarEntry } from '../tar.ts'
import { type ImagePlatform, packageFiles, readManifest } from './packages.ts'
import { BUNDLE_NOTICES, PROGRAMS } from './programs.ts'

/** Where nodes/Dockerfile puts them. */
export const LAB_PROGRAM_IN_IMAGE = `/app/${PROGRAMS.lab}`
export const PROXY_PROGRAM_IN_IMAGE = `/app/${PROGRAMS.proxy}`
export const AGENT_PROGRAM_IN_IMAGE = `/app/${PROGRAMS.agent}`
/** Only in the image for campaigns. */
export const CLI_IN_IMAGE = '/app/dist/harness/cli/main.js'

const NOT_FOR_CAMPAIGNS = /^(dockerode|testcontainers|@octokit\/.*)$/

/** The name in `from 'x'`, `import 'x'`, `import('x')`, or `createRequire(…)('x')`. */
const IMPORTED = /(?:\bfrom|\bimport|require|\))\s*\(?\s*['"]([\w@./-]+)['"]/g
const DOC_COMMENT_LINE = /^ *\* .*/gm
const PACKAGE_NAME = /^(@[^/]+\/)?[^/]+/

interface ImageContents {
  /** The build context of nodes/Dockerfile. It is read once, so what is hashed is what is built. */
  entries: TarEntry[]
  /** The native addons among them, by their paths on this machine. */
  addons: string[]
}

/** The client and the link proxy of the package at `root`, with just the files and packages that they import. */
export function readImageContents(root: string, platform: ImagePlatform): ImageContents {
  const { dependencies = {} } = readManifest(root)
  const paths = new Set(Object.values(PROGRAMS))
  const packages = new Set<string>()
  const own: TarEntry[] = []
  for (const path of paths) {
    const content = readOwn(root, path)
    own.push({ path: `app/${path}`, content })
    for (const [, name = ''] of content.toString().replace(DOC_COMMENT_LINE, '').matchAll(IMPORTED)) {
      const file = posix.join(posix.dirname(path), name)
      const packageName = PACKAGE_NAME.exec(name)?.[0] ?? name
      if (/^\.\.?\/.+\.js(on)?$/.test(name) && existsSync(join(root, file))) paths.add(file)
      else if (Object.hasOwn(dependencies, packageName)) packages.add(packageName)
    }
  }
  if (existsSync(join(root, BUNDLE_NOTICES))) own.push(ownFile(root, BUNDLE_NOTICES))
  return contentsOf(root, own, [...packages], platform)
}

/** The whole command line, with what it needs to simulate. */
export function readCampaignContents(root: string, platform: ImagePlatform): ImageContents {
  const paths = readdirSync(join(root, 'dist'), { recursive: true, encoding: 'utf8' })
  const own = paths
    .filter((path) => /\.(js|json|css|txt)$/.test(path))
    .sort()
    .map((path) => ownFile(root, `dist/${path}`))
  const packages = Object.keys(readManifest(root).dependencies ?? {}).filter((name) => !NOT_FOR_CAMPAIGNS.test(name))
  return contentsOf(root, own, packages, platform)
}

function ownFile(root: string, path: string): TarEntry {
  return { path: `app/${path}`, content: readOwn(root, path) }
}

function contentsOf(root: string, own: TarEntry[], packages: string[], platform: ImagePlatform): ImageContents {
  const installed = packageFiles(root, packages.toSorted(), platform)
  return {
    entries: [
      { path: 'Dockerfile', content: readOwn(root, 'nodes/Dockerfile') },
      { path: 'data' },
      { path: 'node_modules' },
      ownFile(root, 'package.json'),
      ...own,
      ...installed,
    ],
    addons: installed.filter(({ path }) => path.endsWith('.node')).map(({ source }) => source),
  }
}

function readOwn(root: string, path: string): Buffer {
  if (!existsSync(join(root, path)))
    throw new CannotJudgeError(`the image needs ${join(root, path)}, which is missing`, {
      details: ['Build the client first: npm run build.'],
    })
  return readFileSync(join(root, path))
}
