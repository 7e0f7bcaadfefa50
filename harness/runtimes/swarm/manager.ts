import type Docker from 'dockerode'
import { CannotJudgeError } from '../../../base/errors.ts'
import { ask, connectEngine, type Engine } from '../docker/engine.ts'

export interface NamedHost {
  id: string
  /** No two are the same. */
  name: string
}

export interface SwarmHost extends NamedHost {
  /** Its engine is the one that the harness talks to. */
  isOwn: boolean
}

interface NodeInfo {
  ID: string
  Spec: { Availability: string }
  Status: { State: string }
  Description: { Hostname: string; Platform: { OS: string } }
}

export async function isManager(docker: Docker): Promise<boolean> {
  return (await ask('describe itself', docker.info())).Swarm?.ControlAvailable === true
}

export async function connectManager(): Promise<Engine> {
  const engine = await connectEngine()
  if (await isManager(engine.docker)) return engine
  throw new CannotJudgeError('the Docker engine is no manager of a swarm', {
    details: [
      'Run chainquake on a manager. `docker swarm init` makes one, and prints the command that joins the other hosts.',
    ],
  })
}

export function listNodes(docker: Docker): Promise<NodeInfo[]> {
  return ask("list the swarm's hosts", docker.listNodes())
}

/** Those that take work, by name. Throws `CannotJudgeError` if there is none. */
export async function listHosts(docker: Docker): Promise<SwarmHost[]> {
  const { Swarm } = await ask('describe itself', docker.info())
  return (await listReady(docker, ['active'])).map((host) => ({ ...host, isOwn: host.id === Swarm.NodeID }))
}

/** Those that go on with the work that they have. Throws `CannotJudgeError` if there is none. */
export function listPresentHosts(docker: Docker): Promise<NamedHost[]> {
  return listReady(docker, ['active', 'pause'])
}

async function listReady(docker: Docker, availabilities: string[]): Promise<NamedHost[]> {
  const usable = (await listNodes(docker)).filter(
    ({ Spec, Status, Description }) =>
      availabilities.includes(Spec.Availability) && Status.State === 'ready' && Description.Platform.OS === 'linux',
  )
  if (usable.length === 0)
    throw new CannotJudgeError('no Linux host of the swarm is ready and active', { details: ['See `docker node ls`.'] })
  return usable
    .map(({ ID, Description: { Hostname } }) => {
      const isShared = usable.some((other) => other.ID !== ID && other.Description.Hostname === Hostname)
      return { id: ID, name: isShared ? `${Hostname}-${ID.slice(0, 6)}` : Hostname }
    })
    .sort((a, b) => a.name.localeCompare(b.name, 'en', { numeric: true }))
}

export function imageLacking(image: string, hosts: readonly SwarmHost[]): CannotJudgeError {
  const names = hosts.map(({ name }) => name).join(', ')
  return new CannotJudgeError(`the image ${image} is missing on ${names}`, {
    details: [`chainquake pulls nothing there. Copy it to each: docker save ${image} | ssh HOST docker load`],
  })
}
