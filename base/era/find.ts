import { createWriteStream } from 'node:fs'
import { mkdtemp, rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { pipeline } from 'node:stream/promises'
import { InputError, messageOf } from '../errors.ts'
import {
  archivesAt,
  BARE_SUMS_FILE,
  isArchiveName,
  requireListed,
  SUMS_FILE,
  sha256Of,
  sourceOfFile,
} from './folder.ts'
import type { ByteSource } from './format.ts'
import { readLayout } from './layout.ts'

const LISTING_BYTES_MAX = 8 * 1024 * 1024

export function isUrl(target: string): boolean {
  return /^https?:\/\//i.test(target)
}

/** Gives `work` the archives at these files, folders and URLs. What is downloaded is removed afterwards. Throws `InputError`. */
export async function withArchives<T>(
  targets: readonly string[],
  work: (sources: ByteSource[]) => T | Promise<T>,
  signal?: AbortSignal,
): Promise<T> {
  const folder = targets.some(isUrl) ? await mkdtemp(join(tmpdir(), 'chainquake-archives-')) : ''
  try {
    const sources: ByteSource[] = []
    for (const target of targets) {
      if (!isUrl(target)) requireListed(target)
      if (!isUrl(target)) sources.push(...archivesAt(target).map((path) => sourceOfFile(path)))
      else
        for (const file of await listAt(target, signal))
          sources.push(await download(file, join(folder, `${sources.length}`), signal))
    }
    return await work(sources)
  } finally {
    if (folder) await rm(folder, { recursive: true, force: true })
  }
}

interface RemoteFile {
  url: URL
  sum?: string
}

/** The rest of a URL may hold a key. */
function nameOf({ host, pathname }: URL): string {
  return `${host}/…/${pathname.split('/').at(-1)}`
}

/** A folder is listed by a file of sums with names, or else by the links of its page. */
async function listAt(target: string, signal?: AbortSignal): Promise<RemoteFile[]> {
  if (!URL.canParse(target)) throw new InputError('the URL of an archive is not valid')
  const url = new URL(target)
  if (isArchiveName(url.pathname)) return [{ url }]
  const within = (name: string) => Object.assign(new URL(url), { pathname: url.pathname.replace(/\/*$/, `/${name}`) })
  for (const name of [SUMS_FILE, BARE_SUMS_FILE, '']) {
    const text = await fetching(within(name), signal, (response) => (response.ok ? textOf(response) : ''))
    const pattern = name
      ? /^(?:0x)?(?<sum>[0-9a-f]{64}) [ *](?<file>[\w.-]+)\r?$/gm
      : /href="(?:[^"]*\/)?(?<file>[\w.-]+)"/g
    const listed = [...text.matchAll(pattern)].flatMap(({ groups: { file = '', sum } = {} }) =>
      isArchiveName(file) ? [[file, { url: within(file), sum }] as const] : [],
    )
    if (listed.length > 0) return [...new Map(listed).values()]
  }
  throw new InputError(`${url.host} lists no .era1 or .ere file at that URL`, {
    details: [`Give the URL of a file, or of a folder that has a ${SUMS_FILE} or a page of links.`],
  })
}

async function textOf({ body }: Response): Promise<string> {
  let text = ''
  for await (const chunk of body ?? []) {
    text += Buffer.from(chunk).toString('latin1')
    if (text.length > LISTING_BYTES_MAX) throw new Error('it is too long for a listing')
  }
  return text
}

async function download({ url, sum }: RemoteFile, path: string, signal?: AbortSignal): Promise<ByteSource> {
  await fetching(url, signal, async ({ ok, status, body }) => {
    if (!ok || !body) throw new Error(`the server answered with HTTP ${status}`)
    await pipeline(body, createWriteStream(path))
  })
  const source = sourceOfFile(path, nameOf(url))
  if (sum === undefined || sha256Of(source) === sum) return source
  // A flaw in its records says more than the sum does, so that is looked for first.
  readLayout(source)
  throw new InputError(`${source.name} does not have the SHA-256 that the folder lists, ${sum}`)
}

async function fetching<T>(url: URL, signal: AbortSignal | undefined, read: (response: Response) => T | Promise<T>) {
  const { username, password } = url
  const basic = Buffer.from(`${decodeURIComponent(username)}:${decodeURIComponent(password)}`).toString('base64')
  const headers = username || password ? { authorization: `Basic ${basic}` } : undefined
  try {
    return await read(await fetch(Object.assign(new URL(url), { username: '', password: '' }), { headers, signal }))
  } catch (error) {
    const cause = error instanceof Error && error.cause ? error.cause : error
    throw new InputError(`cannot download ${nameOf(url)}: ${messageOf(cause)}`, { cause })
  }
}
