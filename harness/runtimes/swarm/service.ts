import { setTimeout } from 'node:timers/promises'
import type Docker from 'dockerode'
import { CannotJudgeError } from '../../../base/errors.ts'
import { ask } from '../docker/engine.ts'
import { findReadyImage } from '../docker/image/client-image.ts'
import type { Labels } from '../docker/labels.ts'
import { imageLacking, type SwarmHost } from './manager.ts'

export const LOOK_AGAIN_MS = 250
const START_MS_MAX = 120_000
const ENDED_STATES = ['complete', 'failed', 'rejected', 'shutdown', 'orphaned', 'remove']

export interface Task {
  ID: string
  CreatedAt: string
  /** The engine leaves out slot 0. */
  Slot?: number
  NodeID?: string
  Status: { State: string; Err?: string }
  NetworksAttachments?: { Addresses: string[] }[]
}

interface ServiceOrder {
  name: string
  labels: Labels
  image: string
  mode: object
  container: { Command: string[] } & Record<string, unknown>
  network?: string
  constraints?: string[]
}

/** Gives what lists its tasks, oldest first. None is restarted, but a job fills a failed slot anew. */
export async function createService(docker: Docker, order: ServiceOrder): Promise<() => Promise<Task[]>> {
  const { name, labels, image, mode, container, network, constraints = [] } = order
  // Given a name, a host would try to pull it.
  const Image = await findReadyImage({ docker }, image)
  const spec = {
    Name: name,
    Labels: labels,
    Mode: mode,
    EndpointSpec: { Mode: 'dnsrr' },
    TaskTemplate: {
      ContainerSpec: { Image, Init: true, CapabilityDrop: ['ALL'], ...container },
      RestartPolicy: { Condition: 'none' },
      Placement: { Constraints: ['node.platform.os==linux', ...constraints] },
      Networks: network && [{ Target: network }],
      LogDriver: { Name: 'json-file' },
    },
  }
  await ask(`make the service ${name}`, docker.createService(spec as Docker.CreateServiceOptions))
  return async () => {
    const tasks: Task[] = await ask(`list the tasks of ${name}`, docker.listTasks({ filters: { service: [name] } }))
    return tasks.sort((a, b) => Date.parse(a.CreatedAt) - Date.parse(b.CreatedAt))
  }
}

export const hasEnded = ({ Status }: Task) => ENDED_STATES.includes(Status.State)

/** Waits for each host's first task to get to `state`, and gives them. Throws `CannotJudgeError`, naming the hosts. */
export async function awaitOnEach(
  hosts: readonly SwarmHost[],
  listTasks: () => Promise<Task[]>,
  { state, image, signal }: { state: 'running' | 'complete'; image: string; signal?: AbortSignal },
): Promise<Task[]> {
  const deadlineMs = performance.now() + START_MS_MAX
  for (; ; await setTimeout(LOOK_AGAIN_MS)) {
    const tasks = await listTasks()
    if (signal?.aborted) throw new CannotJudgeError('it was interrupted')
    const found = hosts.map((host) => ({ host, task: tasks.find(({ NodeID }) => NodeID === host.id) }))
    const others = found.filter(({ task }) => task?.Status.State !== state)
    if (others.length === 0) return found.flatMap(({ task }) => task ?? [])
    if (performance.now() < deadlineMs && !others.every(({ task }) => task && hasEnded(task))) continue
    const lacking = others.filter(({ task }) => /no such image/i.test(task?.Status.Err ?? '')).map(({ host }) => host)
    if (lacking.length > 0) throw imageLacking(image, lacking)
    throw new CannotJudgeError(`the image ${image} does not run on every host`, {
      details: others.map(
        ({ host, task }) => `${host.name}: ${task?.Status.Err ?? task?.Status.State ?? 'it got no task'}`,
      ),
    })
  }
}
