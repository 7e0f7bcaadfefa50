import { randomBytes } from 'node:crypto'
import type { Socket } from 'node:net'
import pRetry from 'p-retry'
import { CannotJudgeError, messageOf } from '../../../../base/errors.ts'
import { type Address, type LinkProxy, LOOPBACK } from '../../live/backend.ts'
import { type Stage, startContainer } from '../container.ts'
import { ask } from '../engine.ts'
import { PROXY_PROGRAM_IN_IMAGE } from '../image/contents.ts'
import { connectThrough, createProxyClient, postCalls } from './client.ts'
import { CONTROL_PORT, READY_LINE, TOKEN_VARIABLE } from './protocol.ts'

const LAST_LINES_MAX = 20

export interface ProxyContainer {
  proxy: LinkProxy
  /** Reports the stage as lost unless the proxy answers. */
  confirm(): Promise<void>
  /** A connection to any address on the containers' network. */
  connect(target: Address): Promise<Socket>
}

/** Starts the link proxy in a container of its own. It lasts until the run's containers are removed. */
export async function startProxyContainer(
  stage: Stage,
  publishedPort: number,
  alias = 'proxy',
): Promise<ProxyContainer> {
  const token = randomBytes(32).toString('hex')
  let lastLines: string[] = []
  let onReady: (nothing: undefined) => void
  const ready = new Promise<undefined>((resolve) => {
    onReady = resolve
  })
  const { ended } = await startContainer(stage, {
    alias,
    entrypoint: ['node', PROXY_PROGRAM_IN_IMAGE],
    args: [alias],
    environment: { [TOKEN_VARIABLE]: token },
    ports: [{ inside: CONTROL_PORT, published: publishedPort }],
    limits: {},
    onLine(line) {
      if (line === READY_LINE) onReady(undefined)
      else lastLines = [...lastLines, line].slice(-LAST_LINES_MAX)
    },
  })

  const early = await ask('start the link proxy', Promise.race([ready, ended]))
  if (early)
    throw new CannotJudgeError(`the link proxy did not start: ${early.reason}`, {
      details: [...lastLines, 'An image given with --image has to be built by this version of chainquake, or on one.'],
    })
  ended.then(({ reason }) =>
    stage.onLost(new CannotJudgeError(`the link proxy's container ended: ${reason}`, { details: lastLines })),
  )

  const control = { host: LOOPBACK, port: publishedPort }
  const ping = () => postCalls(control, { token, calls: [] })
  try {
    // An engine in a virtual machine can take some seconds to forward a port.
    await pRetry(ping, { retries: 50, minTimeout: 20, maxTimeout: 250 })
  } catch (error) {
    throw new CannotJudgeError(`the containers' published ports cannot be reached: ${messageOf(error)}`, {
      details: [
        "They are on the engine's 127.0.0.1, so chainquake has to run on the engine's machine, in its network.",
      ],
    })
  }
  return {
    proxy: createProxyClient(control, token),
    connect: (target) => connectThrough(control, token, target),
    async confirm() {
      await ping().catch((error) => stage.onLost(new CannotJudgeError(`the link proxy is gone: ${messageOf(error)}`)))
    },
  }
}
