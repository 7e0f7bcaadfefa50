import { existsSync } from 'node:fs'
import { CannotJudgeError, InputError } from '../../../../base/errors.ts'
import { PACKAGE_ROOT } from '../../../../base/package.ts'
import { isImageName } from '../../image-name.ts'
import type { Engine } from '../engine.ts'
import { tarOf } from '../tar.ts'
import { findBaseImage } from './base.ts'
import { readCampaignContents, readImageContents } from './contents.ts'
import { contentTag, type ImageWork, imageId, makeImage } from './store.ts'

/** The image that is `ready`, or else that of this package. */
export function provideImage(
  { docker, arch }: Engine,
  { ready, signal, ...order }: { ready?: string; mayPull: boolean; isForCampaigns?: boolean; signal?: AbortSignal },
): Promise<string> {
  const work = { docker, signal, say: (message: string) => console.error(`docker: ${message}`) }
  return ready === undefined
    ? ensureClientImage(work, { root: PACKAGE_ROOT, arch, ...order })
    : findReadyImage(work, ready)
}

/** The name of the image of the package at `root`. Its tag is a hash of all that goes in, so it is built only once. */
export async function ensureClientImage(
  work: ImageWork,
  { root, arch, mayPull, isForCampaigns }: { root: string; arch: string; mayPull: boolean; isForCampaigns?: boolean },
): Promise<string> {
  const { docker, say } = work
  const hasGlibc = process.platform === 'linux' && !existsSync('/etc/alpine-release')
  const platform = { arch, isLocal: hasGlibc && process.arch === arch }
  const { entries, addons } = (isForCampaigns ? readCampaignContents : readImageContents)(root, platform)
  const base = await findBaseImage(work, { platform, addons, mayPull })
  const name = `chainquake:${contentTag([base.version, ...entries.flatMap(({ path, content = '' }) => [path, content])])}`
  if (await imageId(docker, name)) return name

  say(`building the image ${name} on ${base.name}`)
  await makeImage(work, { verb: 'build', name }, (abortSignal) =>
    docker.buildImage(tarOf(entries), { t: name, buildargs: { BASE: base.name }, forcerm: true, abortSignal }),
  )
  return name
}

/** The id of an image that the user named: every node runs the same one, even if the name moves during the run. */
export async function findReadyImage({ docker }: Pick<ImageWork, 'docker'>, name: string): Promise<string> {
  if (!isImageName(name)) throw new InputError(`"${name}" is not the name of an image`)
  const id = await imageId(docker, name)
  if (id) return id
  throw new CannotJudgeError(`the Docker engine has no image ${name}`, {
    details: [
      "Get it with docker pull or docker load. Only that of chainquake's own client is built, without --image.",
    ],
  })
}
