import { execFile } from 'node:child_process'
import { existsSync, readFileSync, statSync } from 'node:fs'
import { basename, dirname, join } from 'node:path'
import { CannotJudgeError } from '../../../../base/errors.ts'
import { tarOf } from '../tar.ts'
import { contentTag, type ImageWork, makeImage } from './store.ts'

const REPOSITORY = 'chainquake-base'

/** Before 2.34, glibc loads these when it first looks a host up, so `ldd` does not list them. */
const RESOLVER_LIBRARIES = ['libnss_files.so.2', 'libnss_dns.so.2', 'libresolv.so.2']

/** A base image that needs no registry: this machine's Node, and the libraries that it and the addons link to. */
interface LocalNodeImage {
  name: string
  assemble(work: ImageWork): Promise<void>
}

export async function planLocalNodeImage(addons: readonly string[]): Promise<LocalNodeImage> {
  const linked = await librariesOf([process.execPath, ...addons])
  const libc = linked.find((path) => basename(path).startsWith('libc.so'))
  const resolver = libc ? RESOLVER_LIBRARIES.map((name) => join(dirname(libc), name)).filter(existsSync) : []
  const libraries = [...new Set([...linked, ...resolver])].sort()
  // Reading 100 MB at each launch would cost more than all the rest, and nobody edits these files in place.
  const stamps = [process.execPath, ...libraries].map((path) => {
    const { size, mtimeMs } = statSync(path)
    return `${path} ${size} ${mtimeMs}`
  })
  const tag = `${process.versions.node}-${contentTag(stamps)}`
  const name = `${REPOSITORY}:${tag}`

  async function assemble(work: ImageWork): Promise<void> {
    const archive = tarOf([
      { path: 'tmp', mode: 0o1777 },
      { path: 'etc/nsswitch.conf', content: Buffer.from('hosts: files dns\n') },
      { path: 'usr/local/bin/node', content: readFileSync(process.execPath), mode: 0o755 },
      ...libraries.map((path) => ({ path: path.slice(1), content: readFileSync(path), mode: 0o755 })),
    ])
    // The image has no ld.so.cache to say where the libraries are.
    const changes = `ENV PATH=/usr/local/bin LD_LIBRARY_PATH=${[...new Set(libraries.map(dirname))].join(':')}`
    await makeImage(work, { verb: 'assemble', name }, (abortSignal) =>
      work.docker.importImage(archive, { repo: REPOSITORY, tag, changes, abortSignal }),
    )
  }
  return { name, assemble }
}

function librariesOf(programs: string[]): Promise<string[]> {
  return new Promise((resolve, reject) => {
    // ldd fails over a single file that is static or not for this machine, and still lists the libraries of the rest.
    execFile('ldd', programs, (error, output) => {
      if (typeof error?.code !== 'string')
        return resolve([...output.matchAll(/(?<=^\t(?:\S+ => )?)\/.*(?= \(0x)/gm)].map(([path]) => path))
      const details = ['Install ldd, or load a Node image into the engine, or give a ready image with --image.']
      reject(new CannotJudgeError(`cannot list the libraries of Node: ${error.message}`, { details }))
    })
  })
}
