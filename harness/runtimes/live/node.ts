import { formatDuration } from '../../../base/duration.ts'
import { CannotJudgeError } from '../../../base/errors.ts'
import type { Genesis } from '../../../base/genesis.ts'
import type { Adapter, NodeCommand } from '../../../nodes/adapters/adapter.ts'
import type { ResourceLimits } from '../../history/faults.ts'
import type { NodePlan } from '../../network/plan.ts'
import { NodeUnreachableError } from '../../runner/errors.ts'
import { notSent, OUTSIDE_CALL, unreachable } from '../no-answer.ts'
import type { ClusterListener } from '../runtime.ts'
import { CLOSED, type LineListener, type Place } from './backend.ts'
import type { Clock } from './clock.ts'
import { exitReason } from './exit-reason.ts'
import { LastLines } from './last-lines.ts'
import { askRest } from './rest.ts'
import { RpcClient } from './rpc-client.ts'
import { RunningProgram } from './running-program.ts'

/** A dying node's sockets close before the news of its end arrives. */
const NEWS_OF_END_MS = 2000

/** How long a start, a clean stop and a call are waited for. */
export interface Patience {
  startMs: number
  stopMs: number
  callMs: number
}

/** What the nodes of a cluster share. */
export interface Surroundings {
  genesis: Genesis
  adapter: Adapter
  mutant?: string
  slotMs?: number
  listener: ClusterListener
  clock: Clock
  patience: Patience
}

/** One program of a node in a live cluster, life after life. */
export class LiveNode {
  readonly plan: NodePlan
  readonly place: Place
  /** Its HTTP port hides or spoils answers, so the harness's own calls go to its authenticated one. */
  isBehindJwt = false
  readonly #around: Surroundings & { jwtSecret: Uint8Array }
  #program?: RunningProgram
  #wasEverReady = false
  #isInitialized = false
  #isClosed = false
  #limits: ResourceLimits = {}
  #skewMs = 0
  /** What the running program has confirmed. */
  #programSkewMs?: number
  #skewTurn: Promise<unknown> = Promise.resolve()

  constructor(plan: NodePlan, place: Place, around: Surroundings & { jwtSecret: Uint8Array }) {
    this.plan = plan
    this.place = place
    this.#around = around
  }

  /** A node that never ran says nothing about the network, whereas one that cannot come back has failed. */
  async start(peers: string[]): Promise<void> {
    const { name } = this.plan
    const { adapter, listener, patience } = this.#around
    const lastLines = new LastLines()
    const program = await this.#run(peers, lastLines)
    const { readyMethod = 'eth_chainId', readyPath } = adapter
    const probe = (signal: AbortSignal) =>
      readyPath ? askRest(this.place.published.http, readyPath, { signal }) : program.rpc.call(readyMethod, [])
    const failure = await program.awaitReadiness(probe, this.#atItsPace(patience.startMs))
    if (this.#isClosed) throw new CannotJudgeError(CLOSED)
    if (!failure) {
      this.#wasEverReady = true
      program.exit.then((exit) => exit && listener.exit(name, exit))
      await this.#sendSkew()
    } else if (failure.planned || this.#wasEverReady) listener.exit(name, failure)
    else throw new CannotJudgeError(`${name} never started: ${failure.reason}`, { details: lastLines.lines })
  }

  async stop(): Promise<void> {
    const program = this.#program
    if (!program) return
    const { listener, patience } = this.#around
    const withinMs = this.#atItsPace(patience.stopMs)
    await program.terminate()
    if (await program.endsWithin(withinMs)) return
    listener.log(this.plan.name, 'warn', `killed, as it did not stop within ${formatDuration(withinMs)}`)
    await program.kill()
  }

  async crash(): Promise<void> {
    await this.#program?.kill()
  }

  async wipe(): Promise<void> {
    this.#isInitialized = false
    await this.place.wipe()
  }

  async pause(): Promise<void> {
    await this.#program?.pause()
  }

  async resume(): Promise<void> {
    await this.#program?.resume()
    await this.#sendSkew()
  }

  async setClockSkew(skewMs: number): Promise<void> {
    this.#skewMs = skewMs
    if (this.#program?.isAnswering) await this.#sendSkew()
  }

  async setLimits(limits: ResourceLimits): Promise<void> {
    this.#limits = limits
    await this.#program?.setLimits(limits)
  }

  async rpc(server: 'http' | 'authrpc', method: string, params: readonly unknown[]): Promise<unknown> {
    if (!this.#program) throw unreachable(this.plan.name, method, 'it is not running')
    return (server === 'http' && !this.isBehindJwt ? this.#program.rpc : this.#program.authRpc).call(method, params)
  }

  async visit(body: string): Promise<string> {
    if (!this.#program) throw notSent(this.plan.name, OUTSIDE_CALL, 'it is not running')
    return this.#program.rpc.visit(body)
  }

  /** Lets go of the program, which the backend then ends. */
  close(): void {
    this.#isClosed = true
    this.#program?.letGo(CLOSED)
    this.#program = undefined
  }

  async #run(peers: string[], lastLines: LastLines): Promise<RunningProgram> {
    if (this.#isClosed) throw new CannotJudgeError(CLOSED)
    const { name, role, key, retention, relaysVotes, origin } = this.plan
    const { genesis, adapter, listener, clock, patience, jwtSecret, mutant, slotMs } = this.#around
    const { site, published } = this.place
    const [clockSkewMs, limits] = [this.#skewMs, this.#limits]
    const onLine: LineListener = (line, stream) => {
      const output = adapter.readLine(line, stream)
      if ('event' in output) return listener.event(name, output.event)
      lastLines.add(output.log)
      listener.log(name, output.log.level, output.log.message, output.log.fields)
    }
    const setup = {
      site,
      genesis,
      nodeKey: key.privateKey,
      isValidator: role === 'validator',
      jwtSecret,
      peers,
      clockSkewMs,
      mutant,
      slotMs,
      isPublic: role === 'public',
      retention,
      relaysVotes,
      origin,
    }
    const command = adapter.command(setup)
    await this.#initialize(command, onLine, lastLines)
    const life = await this.place.run(command, { limits, onLine })
    if (this.#isClosed) {
      await life.kill()
      throw new CannotJudgeError(CLOSED)
    }
    const rpc = new RpcClient(name, { address: published.http, timeoutMs: patience.callMs })
    const authRpc = new RpcClient(name, { address: published.authrpc, timeoutMs: patience.callMs, jwtSecret })
    const program = new RunningProgram(life, { rpc, authRpc, clock, limits })
    this.#program = program
    this.#programSkewMs = clockSkewMs
    if (limits !== this.#limits) await program.setLimits(this.#limits)
    return program
  }

  async #initialize({ initArgs, ...command }: NodeCommand, onLine: LineListener, lastLines: LastLines): Promise<void> {
    if (!initArgs || this.#isInitialized) return
    const { clock, patience } = this.#around
    const life = await this.place.run({ ...command, args: initArgs }, { limits: {}, onLine })
    const cancel = clock.after(patience.startMs, () => void life.kill().catch(() => undefined))
    const { reason } = await life.ended.finally(cancel)
    if (reason !== exitReason({ code: 0, signal: null }))
      throw new CannotJudgeError(`${this.plan.name} could not be initialized: ${reason}`, { details: lastLines.lines })
    this.#isInitialized = true
  }

  /** A node that cannot hear of its skew now does so when it resumes or starts. */
  #sendSkew(): Promise<void> {
    const sent = this.#skewTurn.then(async () => {
      const [program, skewMs] = [this.#program, this.#skewMs]
      if (!program?.isAnswering || skewMs === this.#programSkewMs) return
      const { adapter } = this.#around
      if (!adapter.clockSkewCall) throw new CannotJudgeError(`${adapter.name} does not let its clock be set`)
      const { method, params } = adapter.clockSkewCall(skewMs)
      this.#programSkewMs = undefined
      try {
        await (this.isBehindJwt ? program.authRpc : program.rpc).call(method, params)
        if (program === this.#program) this.#programSkewMs = skewMs
      } catch (error) {
        if (!(error instanceof NodeUnreachableError)) throw error
        if (program.isAnswering && !(await program.endsWithin(NEWS_OF_END_MS))) throw error
      }
    })
    this.#skewTurn = sent.catch(() => undefined)
    return sent
  }

  /** A node that a step has held to part of a core is not late for being slow. */
  #atItsPace(durationMs: number): number {
    return durationMs / Math.min(1, this.#limits.cpus ?? 1)
  }
}
