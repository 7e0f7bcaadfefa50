import { once } from 'node:events'
import { createServer, type Server, type Socket } from 'node:net'
import { CannotJudgeError, messageOf } from '../../../base/errors.ts'
import { type Address, LOOPBACK } from '../live/backend.ts'
import { splice } from '../live/splice.ts'

/** Ports on this machine's loopback that lead to containers on any host. */
export function createForwarder(connect: (target: Address) => Promise<Socket>) {
  const servers = new Map<number, Server>()
  const callers = new Set<Socket>()

  function accept(caller: Socket, target: Address): void {
    callers.add(caller.on('error', () => undefined).on('close', () => callers.delete(caller)))
    connect(target).then(
      (socket) => splice(caller, socket),
      () => caller.destroy(),
    )
  }

  return {
    async forward(port: number, target: Address): Promise<void> {
      if (servers.has(port)) return
      const server = createServer({ noDelay: true }, (caller) => accept(caller, target))
      servers.set(port, server)
      await once(server.listen(port, LOOPBACK), 'listening').catch((cause) => {
        throw new CannotJudgeError(`cannot listen on port ${port}: ${messageOf(cause)}`, { cause })
      })
    },
    close(): void {
      for (const server of servers.values()) server.close()
      for (const caller of callers) caller.destroy()
    },
  }
}
