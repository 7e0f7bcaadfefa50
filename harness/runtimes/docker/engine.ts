import Docker from 'dockerode'
import { getContainerRuntimeClient } from 'testcontainers'
import { CannotJudgeError, ChainquakeError, messageOf } from '../../../base/errors.ts'

const CONNECT_MS_MAX = 15_000
const CALL_MS_MAX = 120_000

/** As Node names them. */
const ARCHITECTURES: Record<string, string> = { x86_64: 'x64', amd64: 'x64', aarch64: 'arm64' }

export interface Engine {
  docker: Docker
  /** Of its containers, as `process.arch` would give it. */
  arch: string
  memoryBytes: number
  /** A rootless engine without its own cgroups takes a limit, and ignores it. */
  canLimit: { cpus: boolean; memory: boolean }
  /** It is not the one engine that testcontainers knows. */
  isRemote?: boolean
}

interface EngineInfo {
  ID: string
  OSType: string
  Architecture: string
  MemTotal: number
  MemoryLimit: boolean
  CpuCfsQuota: boolean
}

/** The engine that `DOCKER_HOST` names, or else the first that answers in the usual places. */
export async function connectEngine(): Promise<Engine> {
  const host = process.env.DOCKER_HOST
  // testcontainers would go on to another engine if this one did not answer.
  const named = host ? await reach(`DOCKER_HOST, which is ${host}`, () => new Docker().info()) : undefined
  const tried = host
    ? `DOCKER_HOST, which is ${host}, through testcontainers`
    : '/var/run/docker.sock, and the sockets of Docker Desktop and rootless Docker (DOCKER_HOST is not set)'
  const docker = await reach(tried, discover)
  const info: EngineInfo = await reach(tried, () => docker.info())
  if (named && named.ID !== info.ID)
    throw new CannotJudgeError(`testcontainers is set up for another engine than DOCKER_HOST (${host})`, {
      details: ['Remove tc.host from ~/.testcontainers.properties, and set DOCKER_HOST before the program starts.'],
    })
  if (info.OSType !== 'linux')
    throw new CannotJudgeError(`the Docker engine runs ${info.OSType} containers`, {
      details: ['Switch it to Linux containers, or use --runtime process.'],
    })
  return engineOf(docker, info)
}

export function engineOf(docker: Docker, info: EngineInfo): Engine {
  return {
    docker,
    arch: ARCHITECTURES[info.Architecture] ?? info.Architecture,
    memoryBytes: info.MemTotal,
    canLimit: { cpus: info.CpuCfsQuota, memory: info.MemoryLimit },
  }
}

/** An engine that refuses or hangs says nothing about the client. `what` follows "could not". */
export async function ask<T>(what: string, call: Promise<T>, timeoutMs = CALL_MS_MAX): Promise<T> {
  try {
    return await within(timeoutMs, call)
  } catch (error) {
    if (error instanceof ChainquakeError) throw error
    throw new CannotJudgeError(`Docker could not ${what}: ${messageOf(error).trim()}`, { cause: error })
  }
}

/** For `catch`: turns the engine's answers with one of these HTTP statuses into `undefined`. */
export function allowStatus(...statuses: number[]): (error: unknown) => undefined {
  return (error) => {
    if (error instanceof Error && 'statusCode' in error && statuses.includes(Number(error.statusCode))) return undefined
    throw error
  }
}

async function reach<T>(tried: string, work: () => Promise<T>): Promise<T> {
  try {
    return await within(CONNECT_MS_MAX, work())
  } catch (error) {
    throw new CannotJudgeError('no Docker engine answers', {
      details: [
        `Tried ${tried}: ${messageOf(error).trim()}`,
        'Start Docker and see that `docker info` works for this user, or set DOCKER_HOST to an engine on this machine',
        '(`docker context ls` shows their addresses). --runtime process needs no engine.',
      ],
      cause: error,
    })
  }
}

async function discover(): Promise<Docker> {
  // Inside a container, testcontainers may pull an image to learn the host's address, which is of no use here.
  const isOverridden = process.env.TESTCONTAINERS_HOST_OVERRIDE !== undefined
  if (!isOverridden) process.env.TESTCONTAINERS_HOST_OVERRIDE = 'localhost'
  try {
    return (await getContainerRuntimeClient()).container.dockerode
  } finally {
    if (!isOverridden) delete process.env.TESTCONTAINERS_HOST_OVERRIDE
  }
}

function within<T>(timeoutMs: number, work: Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(new Error(`no answer in ${timeoutMs / 1000}s`)), timeoutMs)
    work.then(resolve, reject).finally(() => clearTimeout(timer))
  })
}
