import { existsSync, readFileSync } from 'node:fs'
import { join, posix } from 'node:path'
import { CannotJudgeError } from '../../../../base/errors.ts'
import type { TarEntry } from '../tar.ts'
import { type ImagePlatform, packageFiles, readManifest } from './packages.ts'

const CLIENT_PROGRAM = 'dist/nodes/client/host/main.js'
const LAB_PROGRAM = 'dist/nodes/lab/main.js'
const PROXY_PROGRAM = 'dist/harness/runtimes/docker/proxy/main.js'

/** Where nodes/Dockerfile puts them. */
export const LAB_PROGRAM_IN_IMAGE = `/app/${LAB_PROGRAM}`
export const PROXY_PROGRAM_IN_IMAGE = `/app/${PROXY_PROGRAM}`

/** Any quoted name counts as an import, so that a worker's file and what `createRequire` loads are found too. */
const QUOTED = /(?<=['"])[\w@./-]+(?=['"])/g
const PACKAGE_NAME = /^(@[^/]+\/)?[^/]+/

export interface ImageContents {
  /** The build context of nodes/Dockerfile. It is read once, so what is hashed is what is built. */
  entries: TarEntry[]
  /** The native addons among them, by their paths on this machine. */
  addons: string[]
}

/** The client and the link proxy of the package at `root`, with just the files and packages that they import. */
export function readImageContents(root: string, platform: ImagePlatform): ImageContents {
  const { dependencies = {} } = readManifest(root)
  const paths = new Set([CLIENT_PROGRAM, LAB_PROGRAM, PROXY_PROGRAM])
  const packages = new Set<string>()
  const own: TarEntry[] = []
  for (const path of paths) {
    const content = readOwn(root, path)
    own.push({ path: `app/${path}`, content })
    for (const [name] of content.toString().matchAll(QUOTED)) {
      const file = posix.join(posix.dirname(path), name)
      const packageName = PACKAGE_NAME.exec(name)?.[0] ?? name
      if (/^\.\.?\/.+\.js(on)?$/.test(name) && existsSync(join(root, file))) paths.add(file)
      else if (Object.hasOwn(dependencies, packageName)) packages.add(packageName)
    }
  }
  const installed = packageFiles(root, [...packages].sort(), platform)
  return {
    entries: [
      { path: 'Dockerfile', content: readOwn(root, 'nodes/Dockerfile') },
      { path: 'data' },
      { path: 'node_modules' },
      { path: 'app/package.json', content: readOwn(root, 'package.json') },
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
