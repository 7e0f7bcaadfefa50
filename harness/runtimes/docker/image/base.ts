import { CannotJudgeError, InputError, messageOf } from '../../../../base/errors.ts'
import { planLocalNodeImage } from './local-node.ts'
import type { ImagePlatform } from './packages.ts'
import { type ImageWork, imageId, makeImage } from './store.ts'

const OFFICIAL = `node:${process.versions.node.split('.')[0]}-slim`

interface BaseImage {
  name: string
  /** Changes when its content does. */
  version: string
}

/** A misspelt `never` must not lead to a pull, so it throws `InputError`. */
export function isPullAllowed(): boolean {
  const setting = process.env.CHAINQUAKE_PULL
  if (setting === 'never') return false
  if (!setting || setting === 'missing') return true
  throw new InputError(`CHAINQUAKE_PULL is "${setting}": expected "missing" or "never"`)
}

/** The official image of this major version of Node if it can be had, or else one made of the local Node. */
export async function findBaseImage(
  work: ImageWork,
  { platform, addons, mayPull }: { platform: ImagePlatform; addons: readonly string[]; mayPull: boolean },
): Promise<BaseImage> {
  const { docker, say, signal } = work
  const present = await imageId(docker, OFFICIAL)
  if (present) return { name: OFFICIAL, version: present }

  const local = platform.isLocal ? await planLocalNodeImage(addons) : undefined
  // It was assembled because a pull failed, and a machine that is offline should not wait for that at every run.
  if (local && (await imageId(docker, local.name))) return { name: local.name, version: local.name }

  let hindrance = `the engine lacks ${OFFICIAL}, and CHAINQUAKE_PULL is never`
  if (mayPull) {
    say(`pulling ${OFFICIAL}`)
    try {
      const pull = (abortSignal: AbortSignal) => docker.pull(OFFICIAL, { abortSignal })
      return { name: OFFICIAL, version: await makeImage(work, { verb: 'pull', name: OFFICIAL }, pull) }
    } catch (error) {
      signal?.throwIfAborted()
      hindrance = messageOf(error)
    }
  }
  if (!local)
    throw new CannotJudgeError(`there is no base for the client's image: ${hindrance}`, {
      details: [
        `This machine's own Node cannot stand in, since the engine runs linux-${platform.arch} with glibc.`,
        `Get ${OFFICIAL} into the engine with docker pull or docker load, or give a ready image with --image.`,
      ],
    })
  say(`assembling ${local.name} from the local Node (${hindrance})`)
  await local.assemble(work)
  return { name: local.name, version: local.name }
}
