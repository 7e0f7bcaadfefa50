import { CannotJudgeError } from '../../../base/errors.ts'
import { IN_A_SWARM, removeOrphans } from '../docker/clean-up.ts'
import { connectEngine } from '../docker/engine.ts'
import { IMAGE_LABEL, newRun } from '../docker/labels.ts'
import { launchingOn } from '../docker/runtime.ts'
import { createPortPool } from '../live/ports.ts'
import type { Runtime } from '../runtime.ts'
import { Fleet, marksOfRemains } from './fleet.ts'
import { createSwarmGround } from './ground.ts'
import { connectManager, isManager } from './manager.ts'

export const swarmRuntime: Runtime = {
  name: 'swarm',
  launch: launchingOn(connectManager, createSwarmGround),

  async sweep({ discard } = {}) {
    // That no engine answers is for the docker runtime to say.
    const engine = await (discard ? connectManager() : connectEngine().catch(ignoreAbsence))
    if (!engine || !(await isManager(engine.docker))) return []
    const image = (await marksOfRemains(engine.docker, discard))[0]?.[IMAGE_LABEL]
    if (!image) return removeOrphans(engine.docker, undefined, IN_A_SWARM)

    const { id, name: network, labels } = newRun()
    const fleet = new Fleet({ engine, image, network, labels, onLost() {} }, id)
    const pool = createPortPool()
    try {
      await fleet.open(await pool.single())
      return await fleet.removeOrphans(discard)
    } finally {
      await fleet.remove().finally(pool.release)
    }
  },
}

function ignoreAbsence(error: unknown): undefined {
  if (error instanceof CannotJudgeError) return undefined
  throw error
}
