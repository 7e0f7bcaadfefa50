import { existsSync, readdirSync, readFileSync, realpathSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { CannotJudgeError } from '../../../../base/errors.ts'
import type { TarEntry } from '../tar.ts'

/** The image's platform is Linux with glibc, on this processor. */
export interface ImagePlatform {
  arch: string
  /** This machine's own programs run on it. */
  isLocal: boolean
}

interface PackageFile extends TarEntry {
  content: Uint8Array
  /** Where it is on this machine. */
  source: string
}

interface Manifest {
  dependencies?: Record<string, string>
  optionalDependencies?: Record<string, string>
  peerDependencies?: Record<string, string>
  peerDependenciesMeta?: Record<string, { optional?: boolean }>
}

interface Need {
  name: string
  isOptional?: boolean
  /** Set for a package that holds nothing but the addon of one platform. */
  nativeVersion?: string
}

interface Placed {
  source: string
  /** Its folder in the image. */
  target: string
  parent?: Placed
  children: Map<string, Placed>
}

const NEVER_LOADED = /\.(map|[cm]?ts|tsbuildinfo|md|c|cc|cpp|h|rs|musl\.node)$/
const LICENCE = /^(licen[cs]e|notice|copying)/i
const FOR_ONE_PLATFORM = /-(linux|darwin|win32|freebsd|android)-/

export function readManifest(folder: string): Manifest {
  return JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'))
}

/**
 * The files of these dependencies of the package at `root`, and of theirs, under `node_modules/`. The tree is laid
 * out anew, so it does not matter whether the installed one is nested, hoisted or made of links.
 */
export function packageFiles(root: string, names: readonly string[], platform: ImagePlatform): PackageFile[] {
  const top: Placed = { source: realpathSync(root), target: '', children: new Map() }
  const queue = [top]
  const lacking: string[] = []
  for (const user of queue) {
    const needs: Need[] = user === top ? names.map((name) => ({ name })) : needsOf(readManifest(user.source), platform)
    for (const { name, isOptional, nativeVersion } of needs) {
      const source = findInstalled(name, user.source)
      if (!source) {
        if (nativeVersion && !platform.isLocal) lacking.push(`${name}@${nativeVersion}`)
        if (isOptional) continue
        throw new CannotJudgeError(`the image needs the package ${name}, which is not installed`, {
          details: [`It was looked for from ${user.source}. Run npm install.`],
        })
      }
      const visible = findPlaced(name, user)
      if (visible?.source === source) continue
      const parent = visible ? user : top
      const placed = { source, target: `${parent.target}node_modules/${name}/`, parent, children: new Map() }
      parent.children.set(name, placed)
      queue.push(placed)
    }
  }
  if (lacking.length > 0)
    throw new CannotJudgeError(`the engine runs linux-${platform.arch}, and the client's addons for it are missing`, {
      details: [
        `Add them with: npm install --no-save --force ${lacking.join(' ')}`,
        'Or give a ready image with --image, or use --runtime process.',
      ],
    })
  return queue.slice(1).flatMap(({ source, target }) => filesUnder(source, target, platform))
}

function needsOf(manifest: Manifest, { arch }: ImagePlatform): Need[] {
  const { dependencies, optionalDependencies = {}, peerDependencies = {}, peerDependenciesMeta } = manifest
  const peers = Object.keys(peerDependencies).filter((name) => !peerDependenciesMeta?.[name]?.optional)
  const required = Object.keys(dependencies ?? {}).filter((name) => !(name in optionalDependencies))
  const fits = new RegExp(`-linux-${arch}(-gnu|-glibc)?$`)
  const optional = Object.entries(optionalDependencies).flatMap(([name, version]): Need[] => {
    if (!FOR_ONE_PLATFORM.test(name)) return [{ name, isOptional: true }]
    return fits.test(name) ? [{ name, isOptional: true, nativeVersion: version }] : []
  })
  return [
    ...required.map((name) => ({ name })),
    ...peers.map((name) => ({ name, isOptional: true })),
    ...optional,
  ].filter(({ name }) => !name.startsWith('@types/'))
}

/** Node's own search. `require.resolve` will not do: a package need not export its manifest, or any file at all. */
function findInstalled(name: string, from: string): string | undefined {
  const folder = join(from, 'node_modules', name)
  if (existsSync(join(folder, 'package.json'))) return realpathSync(folder)
  return dirname(from) === from ? undefined : findInstalled(name, dirname(from))
}

function findPlaced(name: string, from: Placed): Placed | undefined {
  return from.children.get(name) ?? (from.parent && findPlaced(name, from.parent))
}

function filesUnder(folder: string, target: string, platform: ImagePlatform): PackageFile[] {
  const entries = readdirSync(folder, { withFileTypes: true }).sort((a, b) => (a.name < b.name ? -1 : 1))
  return entries.flatMap((entry) => {
    const source = join(folder, entry.name)
    const path = target + entry.name
    if (entry.isDirectory())
      return entry.name === 'node_modules' || isForeign(path, platform) ? [] : filesUnder(source, `${path}/`, platform)
    if (!entry.isFile() || (NEVER_LOADED.test(entry.name) && !LICENCE.test(entry.name))) return []
    return [{ path, source, content: readFileSync(source) }]
  })
}

/** Addons that came prebuilt for another platform, or were compiled for this machine's. */
function isForeign(folder: string, { arch, isLocal }: ImagePlatform): boolean {
  if (/\/prebuilds\/[^/]+$/.test(folder)) return !folder.endsWith(`/linux-${arch}`)
  return !isLocal && folder.endsWith('/build/Release')
}
