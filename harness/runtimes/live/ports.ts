import { randomInt } from 'node:crypto'
import { readFileSync } from 'node:fs'
import { createServer, type Server } from 'node:net'
import { CannotJudgeError, InputError } from '../../../base/errors.ts'
import type { NodeSite } from '../../../nodes/adapters/adapter.ts'
import { PORTS_PER_NODE } from '../runtime.ts'
import { CLOSED, LOOPBACK } from './backend.ts'

const PORT_MAX = 65_535
const BLOCK_PORTS = 20
/** Below the ports that Linux, macOS and Windows give to outgoing connections, and below geth's 30303. */
const USUAL_RANGE = { first: 15_000, last: 29_999 }
/** Blocks keep clear of this many pinned ports, for the nodes that may yet join. */
const PINNED_PORTS_KEPT = 100 * PORTS_PER_NODE

export interface PortPool {
  /** The order of the calls decides pinned ports, unless the program is to run `beside` the node at this HTTP port. */
  forNode(beside?: number): Promise<NodeSite['ports']>
  /** Never pinned. */
  single(): Promise<number>
  release(): Promise<void>
}

/**
 * Ports on loopback that stay ours while no node listens on them. A pool claims a block of ports by listening on the
 * first, which every other pool sees, in any thread or process, and which the kernel undoes however we end.
 */
export function createPortPool({ basePort }: { basePort?: number } = {}): PortPool {
  const claims: Server[] = []
  const unused: number[] = []
  let untriedBlocks: number[] | undefined
  let pinnedNodes = 0
  let isReleased = false
  let turn: Promise<unknown> = Promise.resolve()

  function inTurn<T>(work: () => Promise<T>): Promise<T> {
    const done = turn.then(() => {
      if (isReleased) throw new CannotJudgeError(CLOSED)
      return work()
    })
    turn = done.catch(() => undefined)
    return done
  }

  async function claim(port: number): Promise<boolean> {
    const server = await listen(port)
    if (server) claims.push(server)
    return server !== undefined
  }

  async function take(): Promise<number> {
    untriedBlocks ??= blocksClearOf(basePort)
    for (;;) {
      const port = unused.shift()
      if (port === undefined) await claimBlock(untriedBlocks)
      else if (await isFree(port)) return port
    }
  }

  async function claimBlock(untried: number[]): Promise<void> {
    // A block that was just given up may still hold nodes that are ending, so the order is random.
    const [first] = untried.length > 0 ? untried.splice(randomInt(untried.length), 1) : []
    if (first === undefined)
      throw new CannotJudgeError('no ports are free on 127.0.0.1', {
        details: ['Run fewer networks at once, or pin the ports with --base-port.'],
      })
    if (await claim(first)) for (let port = first + 1; port < first + BLOCK_PORTS; port++) unused.push(port)
  }

  /** The port after a node's three is its claim, so that two runs with the same pins never take each other's nodes. */
  async function pin(http: number, hasMetrics: boolean): Promise<NodeSite['ports']> {
    const [p2p, authrpc, claimed] = [http + 1, http + 2, http + 3]
    const metrics = hasMetrics ? http + 4 : undefined
    const last = metrics ?? claimed
    if (!Number.isInteger(http) || http < 1 || last > PORT_MAX)
      throw new InputError(`base port ${basePort} puts a node at ports ${http} to ${last}, outside 1 to ${PORT_MAX}`)
    const inUse = (port: number) =>
      new InputError(`port ${port} is in use`, {
        details: [`With base port ${basePort} a node needs ${http} to ${last}. Free them, or choose another.`],
      })
    for (const port of [http, p2p, authrpc, metrics ?? http]) if (!(await isFree(port))) throw inUse(port)
    if (!(await claim(claimed))) throw inUse(claimed)
    return { http, p2p, authrpc, metrics }
  }

  async function portsFor(beside?: number): Promise<NodeSite['ports']> {
    const hasMetrics = beside === undefined
    if (basePort === undefined)
      return {
        http: await take(),
        p2p: await take(),
        authrpc: await take(),
        metrics: hasMetrics ? await take() : undefined,
      }
    const http = beside === undefined ? basePort + PORTS_PER_NODE * pinnedNodes++ : beside + PORTS_PER_NODE / 2
    return pin(http, hasMetrics)
  }

  return {
    forNode: (beside) => inTurn(() => portsFor(beside)),
    single: () => inTurn(take),
    async release() {
      isReleased = true
      await turn
      await Promise.all(claims.splice(0).map(close))
    },
  }
}

/** The first port of each block that may be claimed. */
function blocksClearOf(basePort: number | undefined): number[] {
  const within = ({ first, last }: typeof USUAL_RANGE) =>
    Array.from({ length: Math.floor((last - first + 1) / BLOCK_PORTS) }, (_, index) => first + index * BLOCK_PORTS)
  const clearOf = (first: number, last: number) => (block: number) => block + BLOCK_PORTS <= first || block > last
  const isNotEphemeral = clearOf(...ephemeralRange())
  const choices = [
    within(USUAL_RANGE).filter(isNotEphemeral),
    within({ first: 2000, last: PORT_MAX }).filter(isNotEphemeral),
  ]
  const blocks = choices.find(({ length }) => length >= 100) ?? within(USUAL_RANGE)
  return basePort === undefined ? blocks : blocks.filter(clearOf(basePort, basePort + PINNED_PORTS_KEPT))
}

/** The ports that the kernel gives to outgoing connections, one of which could take that of a node that is down. */
function ephemeralRange(): [number, number] {
  try {
    const [first, last] = readFileSync('/proc/sys/net/ipv4/ip_local_port_range', 'utf8').trim().split(/\s+/)
    return [Number(first), Number(last)]
  } catch {
    return [49_152, PORT_MAX]
  }
}

async function isFree(port: number): Promise<boolean> {
  const server = await listen(port)
  if (server) await close(server)
  return server !== undefined
}

/** Undefined if the port is taken. */
function listen(port: number): Promise<Server | undefined> {
  return new Promise((resolve, reject) => {
    const server = createServer((socket) => socket.destroy()).unref()
    server.on('error', (error: NodeJS.ErrnoException) => {
      if (error.code === 'EADDRINUSE') resolve(undefined)
      else reject(new CannotJudgeError(`cannot listen on port ${port}: ${error.message}`, { cause: error }))
    })
    server.listen({ host: LOOPBACK, port, exclusive: true }, () => resolve(server))
  })
}

function close(server: Server): Promise<void> {
  return new Promise((resolve) => server.close(() => resolve()))
}
