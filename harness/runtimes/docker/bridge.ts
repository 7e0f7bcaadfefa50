import { CannotJudgeError, messageOf } from '../../../base/errors.ts'
import { removeRun } from './clean-up.ts'
import type { Stage } from './container.ts'
import { ask } from './engine.ts'
import type { CreateGround } from './ground.ts'
import { findReadyImage } from './image/client-image.ts'
import { type ProxyContainer, startProxyContainer } from './proxy/container.ts'

/** One engine, with a bridge network. */
export const createBridge: CreateGround = (stage, { id, pool }) => {
  const { docker } = stage.engine
  let links: ProxyContainer | undefined
  return {
    async open() {
      await createNetwork(stage)
      links = await startProxyContainer(stage, await pool.single())
      return links.proxy
    },
    confirm: async () => links?.confirm(),
    findImage: (name) => findReadyImage({ docker }, name),
    seat: async () => ({ stage }),
    remove: async (discard) => void (await removeRun(docker, id, discard)),
  }
}

async function createNetwork({ engine, network, labels }: Stage): Promise<void> {
  try {
    await ask('make a network', engine.docker.createNetwork({ Name: network, Driver: 'bridge', Labels: labels }))
  } catch (error) {
    if (!messageOf(error).includes('address pool')) throw error
    throw new CannotJudgeError(messageOf(error), {
      details: ['An engine has addresses for about 30 networks. Run fewer at once, or see `docker network ls`.'],
    })
  }
}
