import type Docker from 'dockerode'
import pRetry from 'p-retry'
import { CannotJudgeError, messageOf } from '../../../base/errors.ts'
import { isOwnerGone } from '../live/owner.ts'
import type { DataStore } from '../runtime.ts'
import { allowStatus, ask } from './engine.ts'
import { type Labels, OWNER_LABEL, RUN_LABEL, STORE_LABEL } from './labels.ts'

interface Thing {
  name: string
  labels: Labels
  remove(): Promise<unknown>
}

type Kinds = Record<string, (docker: Docker) => Promise<Thing[]>>

const OURS = { filters: { label: [RUN_LABEL] } }

/** In the order of removal: a container holds on to its network and its volume. */
const ON_ONE_ENGINE: Kinds = {
  container: async (docker) =>
    (await docker.listContainers({ all: true, ...OURS })).map(({ Id, Names, Labels }) => ({
      name: Names[0]?.slice(1) ?? Id,
      labels: Labels,
      remove: () => docker.getContainer(Id).remove({ force: true, v: true }),
    })),
  network: (docker) => networksOf(docker, 'local'),
  volume: async (docker) =>
    ((await docker.listVolumes({ ...OURS })).Volumes ?? []).map(({ Name, Labels }) => ({
      name: Name,
      labels: Labels,
      remove: () => docker.getVolume(Name).remove(),
    })),
}

/** What a swarm's manager holds for all its hosts. */
export const IN_A_SWARM = {
  service: async (docker) =>
    (await docker.listServices({ ...OURS })).map(({ ID, Spec }) => ({
      name: Spec?.Name ?? ID,
      labels: Spec?.Labels ?? {},
      remove: () => docker.getService(ID).remove(),
    })),
  network: (docker) => networksOf(docker, 'swarm'),
} satisfies Kinds

export const SERVICES: Kinds = { service: IN_A_SWARM.service }

async function networksOf(docker: Docker, scope: string): Promise<Thing[]> {
  return (await docker.listNetworks({ filters: { ...OURS.filters, scope: [scope] } })).map(
    ({ Id, Name, Labels = {} }) => ({
      name: Name,
      labels: Labels,
      async remove() {
        await docker.getNetwork(Id).remove()
        // The swarm lets go of an overlay before this engine has, which takes a second request.
        if (scope === 'swarm') await docker.getNetwork(Id).remove()
      },
    }),
  )
}

/** All that one run made, and with `discard` what earlier runs kept in that store. Other kept data stays. */
export function removeRun(
  docker: Docker,
  runId: string,
  discard?: DataStore,
  kinds = ON_ONE_ENGINE,
): Promise<string[]> {
  return removeWhere(docker, kinds, (labels) => labels[RUN_LABEL] === runId, discard)
}

/** All that belongs to owners that are certainly gone, and with `discard` the data kept in that store. */
export function removeOrphans(docker: Docker, discard?: DataStore, kinds = ON_ONE_ENGINE): Promise<string[]> {
  return removeWhere(docker, kinds, isOrphan, discard)
}

export function isOrphan({ [OWNER_LABEL]: owner }: Labels): boolean {
  return owner !== undefined && isOwnerGone(owner)
}

/** A container that someone else is removing at this moment is refused, and holds its network and volume a little longer. */
export function removeOnceFree(what: string, remove: () => Promise<unknown>): Promise<unknown> {
  const attempt = () => remove().catch(allowStatus(404))
  const shouldRetry = ({ error }: { error: Error }) => 'statusCode' in error
  return ask(`remove ${what}`, pRetry(attempt, { retries: 25, minTimeout: 50, maxTimeout: 1000, shouldRetry }))
}

async function removeWhere(
  docker: Docker,
  kinds: Kinds,
  isDue: (labels: Labels) => boolean,
  discard?: DataStore,
): Promise<string[]> {
  const removed: string[] = []
  const failures: string[] = []
  for (const [kind, list] of Object.entries(kinds)) {
    const things = await ask(`list its ${kind}s`, list(docker))
    const due = things.filter(({ labels }) =>
      STORE_LABEL in labels ? labels[STORE_LABEL] === discard?.id : isDue(labels),
    )
    await Promise.all(
      due.map(({ name, remove }) =>
        removeOnceFree(`${kind} ${name}`, remove).then(
          () => removed.push(`${kind} ${name}`),
          (error) => failures.push(messageOf(error)),
        ),
      ),
    )
  }
  if (failures.length > 0) throw new CannotJudgeError('not everything could be removed', { details: failures })
  return removed
}
