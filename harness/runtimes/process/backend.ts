import { mkdir, writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import { CannotJudgeError, messageOf } from '../../../base/errors.ts'
import type { NodeCommand, NodeSite } from '../../../nodes/adapters/adapter.ts'
import { type Backend, CLOSED, type Life, LOOPBACK, onLoopback } from '../live/backend.ts'
import { createLinkProxy } from '../live/link-proxy.ts'
import { createPortPool } from '../live/ports.ts'
import type { RuntimeSettings } from '../runtime.ts'
import { createDataFolder, removeFolder } from './data-folder.ts'
import { runProgram } from './program.ts'

/** Each node is a process of `program` on loopback, with a folder of its own. */
export async function createProcessBackend(program: string[], { basePort, store }: RuntimeSettings): Promise<Backend> {
  const root = await createDataFolder(store)
  const ports = createPortPool({ basePort })
  const proxy = createLinkProxy({ bindAddress: LOOPBACK, advertisedHost: LOOPBACK })
  /** Those that are still being started too. */
  const lives = new Set<Promise<Life>>()
  let closing: Promise<void> | undefined

  async function close(keepData: boolean): Promise<void> {
    await Promise.allSettled(
      [...lives].map(async (starting) => {
        const life = await starting
        await life.kill()
        await life.ended
      }),
    )
    await Promise.all([proxy.close(), ports.release(), keepData && store ? undefined : removeFolder(root)])
  }

  return {
    proxy,
    async place(names, { beside, source } = {}) {
      const argv = source?.program() ?? program
      const folder = join(root, names.program)
      const site: NodeSite = {
        dataDir: join(folder, 'data'),
        configDir: join(folder, 'config'),
        bindAddress: LOOPBACK,
        ports: await ports.forNode(beside?.published.http.port),
      }
      const published = onLoopback(site.ports)
      return {
        site,
        peerAddress: published.p2p,
        published,
        async run({ args, files, environment }, { onLine }) {
          if (closing) throw new CannotJudgeError(CLOSED)
          const life = furnish(site, files).then(() =>
            runProgram([...argv, ...args], { cwd: folder, environment, onLine }),
          )
          const forget = () => lives.delete(life)
          lives.add(life)
          life.then(({ ended }) => ended).then(forget, forget)
          return life
        },
        wipe: () => removeFolder(site.dataDir),
      }
    },
    close({ keepData }) {
      closing ??= close(keepData)
      return closing
    },
  }
}

async function furnish({ dataDir, configDir }: NodeSite, files: NodeCommand['files']): Promise<void> {
  try {
    for (const folder of [dataDir, configDir]) await mkdir(folder, { recursive: true, mode: 0o700 })
    for (const [name, text] of Object.entries(files)) await writeFile(join(configDir, name), text, { mode: 0o600 })
  } catch (error) {
    throw new CannotJudgeError(`cannot write a node's files: ${messageOf(error)}`, { cause: error })
  }
}
