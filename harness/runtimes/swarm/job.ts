import { PassThrough } from 'node:stream'
import { text } from 'node:stream/consumers'
import { setTimeout } from 'node:timers/promises'
import type Docker from 'dockerode'
import pRetry from 'p-retry'
import { messageOf } from '../../../base/errors.ts'
import { removeOrphans, removeRun, SERVICES } from '../docker/clean-up.ts'
import { ask } from '../docker/engine.ts'
import { newRun } from '../docker/labels.ts'
import { listHosts, listPresentHosts, type NamedHost } from './manager.ts'
import { awaitOnEach, createService, hasEnded, LOOK_AGAIN_MS, type Task } from './service.ts'

const THROUGH_AN_ELECTION = { retries: 60, maxTimeout: 1000 }
const LOGS_MS_MAX = 30_000
/** For slot 0 the engine fills in the id of the host. */
const SLOT = '{{if eq .Task.Slot .Node.ID}}0{{else}}{{.Task.Slot}}{{end}}'

interface JobOrder {
  image: string
  /** It has to end well on every host first. */
  trial: string[]
  command: string[]
  count: number
  /** Gives each task its number, from 0. */
  indexVariable: string
  signal: AbortSignal
  onEnd(index: number, end: TaskEnd): void
}

export interface TaskEnd {
  host?: string
  /** How it ended, in the swarm's words. */
  fate: string
  output: string
}

/** Runs the tasks side by side, wherever the swarm puts them, until each has ended once or the signal aborts. */
export async function runSwarmJob(docker: Docker, order: JobOrder): Promise<void> {
  const { image, trial, command, count, indexVariable, signal, onEnd } = order
  const { id, name, labels } = newRun()
  const common = { image, labels }
  await removeOrphans(docker, undefined, SERVICES).catch(() => undefined)
  const hosts = await listHosts(docker)
  try {
    const trials = await createService(docker, {
      ...common,
      name: `${name}-trial`,
      mode: { GlobalJob: {} },
      container: { Command: trial },
    })
    await awaitOnEach(hosts, trials, { state: 'complete', image, signal })
    const listTasks = await createService(docker, {
      ...common,
      name: `${name}-job`,
      mode: { ReplicatedJob: { MaxConcurrent: count, TotalCompletions: count } },
      container: { Command: command, Env: [`${indexVariable}=${SLOT}`] },
    })

    const open = new Set(Array.from({ length: count }, (_, index) => index))
    for (; open.size > 0 && !signal.aborted; await setTimeout(LOOK_AGAIN_MS)) {
      const [tasks, present] = await pRetry(
        () => Promise.all([listTasks(), listPresentHosts(docker)]),
        THROUGH_AN_ELECTION,
      )
      for (const index of open) {
        // The swarm may try a slot again, which would hide that it died.
        const task = tasks.find(({ Slot = 0 }) => Slot === index)
        const end = task && (await endOf(docker, task, hosts, present))
        if (!end) continue
        open.delete(index)
        onEnd(index, end)
      }
    }
  } finally {
    await removeRun(docker, id, undefined, SERVICES)
  }
}

async function endOf(
  docker: Docker,
  task: Task,
  hosts: NamedHost[],
  present: NamedHost[],
): Promise<TaskEnd | undefined> {
  const { NodeID, Status } = task
  const host = [...hosts, ...present].find(({ id }) => id === NodeID)?.name
  if (NodeID && !present.some(({ id }) => id === NodeID)) return { host, fate: 'its host has gone', output: '' }
  if (!hasEnded(task)) return undefined
  const fate = Status.Err ?? Status.State
  return ask('give its output', outputOf(docker, task), LOGS_MS_MAX).then(
    (output) => ({ host, fate, output }),
    (error) => ({ host, fate: `${fate}; ${messageOf(error)}`, output: '' }),
  )
}

async function outputOf(docker: Docker, { ID }: Task): Promise<string> {
  const call = {
    path: `/tasks/${ID}/logs?`,
    method: 'GET',
    isStream: true,
    statusCodes: { 200: true },
    options: { stdout: true, stderr: true },
  }
  const stream = await new Promise<NodeJS.ReadableStream>((resolve, reject) =>
    docker.modem.dial(call, (error, result) => (error ? reject(error) : resolve(result as NodeJS.ReadableStream))),
  )
  const output = new PassThrough()
  docker.modem.demuxStream(stream, output, output)
  stream.on('close', () => output.end()).on('error', () => output.end())
  return text(output)
}
