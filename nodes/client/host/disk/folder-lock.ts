import { randomBytes } from 'node:crypto'
import { once } from 'node:events'
import { closeSync, existsSync, openSync, readdirSync, rmSync } from 'node:fs'
import { connect, createServer } from 'node:net'
import { join } from 'node:path'

// The holder of a folder listens on a Unix socket within it. The kernel ends the listening with the process, however
// that ends, and a socket answers across containers, where a pid means nothing. Each claimant has a socket of its
// own and looks for the others once it listens: of two that start together both may give up, and never both go on.

const SOCKET_NAME = /^in-use-[0-9a-f]{8}\.sock$/
/** macOS allows 103 bytes and Linux 107. Node cuts a longer path short without a word. */
const SOCKET_PATH_BYTES_MAX = 103

export interface FolderLock {
  release(): Promise<void>
}

export function isLockFile(name: string): boolean {
  return SOCKET_NAME.test(name)
}

/** Undefined while another process holds the folder, even a stopped one. */
export async function lockFolder(folder: string): Promise<FolderLock | undefined> {
  const ownName = `in-use-${randomBytes(4).toString('hex')}.sock`
  const others = () => readdirSync(folder).filter((name) => isLockFile(name) && name !== ownName)
  const descriptor = openSync(folder, 'r')
  const server = createServer((socket) => socket.destroy())
  const addressOf = (name: string) => socketAddress(folder, descriptor, name)
  const isAnyHeld = async (names: string[]) => (await Promise.all(names.map(addressOf).map(isHeld))).includes(true)

  async function release(): Promise<void> {
    // Closing removes the socket's file, by a path that may need the descriptor.
    await new Promise((resolve) => server.close(resolve))
    closeSync(descriptor)
  }

  async function claim(): Promise<boolean> {
    // Looking first leaves a folder that is in use untouched.
    if (await isAnyHeld(others())) return false
    await once(server.listen(addressOf(ownName)), 'listening')
    const names = others()
    // A rival that looked between the binding and the listening has taken this socket for a dead one.
    if ((await isAnyHeld(names)) || !existsSync(join(folder, ownName))) return false
    for (const name of names) rmSync(join(folder, name), { force: true })
    return true
  }

  let isClaimed = false
  try {
    isClaimed = await claim()
    return isClaimed ? { release } : undefined
  } finally {
    if (!isClaimed) await release()
  }
}

function socketAddress(folder: string, descriptor: number, name: string): string {
  const direct = join(folder, name)
  if (Buffer.byteLength(direct) <= SOCKET_PATH_BYTES_MAX) return direct
  const alias = `/proc/self/fd/${descriptor}`
  if (!existsSync(alias)) throw new Error('its path is too long for the socket that locks it')
  return join(alias, name)
}

function isHeld(address: string): Promise<boolean> {
  return new Promise((resolve, reject) => {
    const socket = connect(address, () => {
      socket.destroy()
      resolve(true)
    })
    socket.on('error', (error: NodeJS.ErrnoException) => {
      if (error.code === 'ECONNREFUSED' || error.code === 'ENOENT') resolve(false)
      // A stopped holder's queue fills up, and one that is just closing resets the connection.
      else if (error.code === 'EAGAIN' || error.code === 'ECONNRESET') resolve(true)
      else reject(error)
    })
  })
}
