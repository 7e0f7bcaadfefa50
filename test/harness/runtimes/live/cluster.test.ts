import { readdirSync } from 'node:fs'
import { describe, expect, test } from 'vitest'
import { fakeNode } from '../process/fake-adapter.js'
import { eventually, fakeCluster, ownTmpdir, stateOf } from '../process/fake-cluster.ts'

const unreachable = (text) => ({ name: 'NodeUnreachableError', message: expect.stringContaining(text) })

/** Makes a place behave as a container does: it takes limits, and a SIGKILL is for lack of memory. */
const asContainer = (place) => ({
  ...place,
  async run(...args) {
    const life = await place.run(...args)
    const ended = life.ended.then(({ reason }) => ({ reason, isOutOfMemory: reason.includes('SIGKILL') }))
    return { ...life, ended, setLimits: async () => undefined }
  },
})

describe('peers', () => {
  test('are all other nodes known at a start, each through a link that faults act on', async () => {
    const { cluster, state } = await fakeCluster({ nodes: 2 })
    await Promise.all([cluster.start('v0'), cluster.start('v1')])
    const [peer, ...others] = (await state()).peers.map((enode) => new URL(enode))
    const direct = new URL((await cluster.endpoints('v1')).enode)
    expect(others).toEqual([])
    expect(peer.username).toMatch(/^[0-9a-f]{128}$/)
    expect(peer.username).toBe(direct.username)
    expect(peer.port).not.toBe(direct.port)

    const dial = () => cluster.rpc('v0', 'dial', [Number(peer.port)])
    expect(await dial()).toBe(String((await state('v1')).pid))
    await cluster.setLink('v0', 'v1', { cut: true })
    expect(await dial()).toBe('refused')

    await cluster.add(fakeNode(2, 'follower'))
    await cluster.crash('v0')
    await Promise.all([cluster.start('v0'), cluster.start('v2')])
    expect(await state()).toMatchObject({ isValidator: true, peers: [peer.href, expect.any(String)] })
    expect((await state('v2')).isValidator).toBe(false)
  })
})

describe('a start', () => {
  test('in which a new node exits cannot be judged, and shows its last lines', async () => {
    const { cluster, heard } = await fakeCluster({ modes: ['dies-at-start'] })
    await expect(cluster.start('v0')).rejects.toMatchObject({
      name: 'CannotJudgeError',
      message: 'v0 never started: it exited with status 7 before it was ready',
      details: ['error cannot open the database'],
    })
    expect(heard.exits).toEqual([])
  })

  test('of a new node that never answers ends at the deadline, with the node killed', async () => {
    const { cluster, heard } = await fakeCluster({ modes: ['never-ready'], patience: { startMs: 400 } })
    await expect(cluster.start('v0')).rejects.toMatchObject({
      name: 'CannotJudgeError',
      message: expect.stringContaining('v0 never started: it was not ready within 400ms'),
    })
    expect(heard.pids.filter((pid) => stateOf(pid) !== 'gone')).toEqual([])
    expect(heard.exits).toEqual([])
  })

  test('of a node that cannot come back is an unplanned exit', async () => {
    const { cluster, heard } = await fakeCluster({ modes: ['sound', 'dies-at-start'] })
    await cluster.start('v0')
    await cluster.crash('v0')
    await cluster.start('v0')
    expect(heard.exits).toEqual([{ node: 'v0', planned: false, reason: 'it exited with status 7 before it was ready' }])
  })

  test('of a node that comes back mute is one too, after a deadline that follows its share of a core', async () => {
    const options = { modes: ['sound', 'never-ready'], patience: { startMs: 1 }, wrap: asContainer }
    const { cluster, heard } = await fakeCluster(options)
    await cluster.setLimits('v0', { cpus: 0.00001 })
    await cluster.start('v0')
    await cluster.crash('v0')
    await cluster.setLimits('v0', { cpus: 0.01 })
    await cluster.start('v0')
    expect(heard.exits).toEqual([{ node: 'v0', planned: false, reason: expect.stringContaining('within 100ms') }])
  })
})

describe('an end', () => {
  test('that nobody asked for is told after the last lines', async () => {
    const { cluster, heard, state } = await fakeCluster()
    await cluster.start('v0')
    await cluster.rpc('v0', 'die', []).catch(() => undefined)
    await eventually(() => expect(heard.exits).toHaveLength(1))
    expect(heard.exits).toEqual([{ node: 'v0', planned: false, reason: 'it exited with status 9' }])
    expect(heard.logs).toEqual(['v0 error out of luck'])
    await expect(state()).rejects.toMatchObject(unreachable('it went down'))
  })

  test('by a stop is no exit, and every line has arrived by then', async () => {
    const { cluster, heard } = await fakeCluster()
    await cluster.start('v0')
    await cluster.pause('v0')
    await cluster.stop('v0')
    expect([heard.logs.length, heard.logs.at(-1), heard.exits]).toEqual([5001, 'v0 info goodbye', []])
  })

  test.each([
    ['no-handler', []],
    ['fails-stop', [{ node: 'v0', planned: false, reason: 'it exited with status 1 when asked to stop' }]],
  ])('by a stop of a node with %s', async (mode, exits) => {
    const { cluster, heard } = await fakeCluster({ modes: [mode] })
    await cluster.start('v0')
    await cluster.stop('v0')
    expect(heard.exits).toEqual(exits)
  })

  test('is forced on a node that ignores a stop', async () => {
    const { cluster, heard } = await fakeCluster({ modes: ['ignores-stop'], patience: { stopMs: 50 } })
    await cluster.start('v0')
    await cluster.stop('v0')
    expect(heard).toMatchObject({ logs: ['v0 warn killed, as it did not stop within 50ms'], exits: [] })
    expect(stateOf(heard.pids[0])).toBe('gone')
  })

  test('by a crash takes a paused node too, fails its calls, and keeps its data until a wipe', async () => {
    const { cluster, heard, state } = await fakeCluster({ patience: { callMs: 3_600_000 } })
    await cluster.start('v0')
    const endpoints = await cluster.endpoints('v0')
    await cluster.pause('v0')
    const call = state().catch((error) => error)
    await cluster.crash('v0')
    expect((await call).name).toBe('NodeUnreachableError')
    expect(heard).toMatchObject({ logs: [], exits: [] })

    await cluster.start('v0')
    expect((await state()).lives).toBe(2)
    await cluster.crash('v0')
    await cluster.wipe('v0')
    await cluster.start('v0')
    expect((await state()).lives).toBe(1)
    expect(await cluster.endpoints('v0')).toEqual(endpoints)
  })

  test.each([
    [{ memoryBytes: 1 }, true],
    [{ cpus: 1 }, false],
  ])('for lack of memory under the limits %o has planned: %s', async (limits, planned) => {
    const { cluster, heard } = await fakeCluster({ wrap: asContainer })
    await cluster.start('v0')
    await cluster.setLimits('v0', limits)
    process.kill(heard.pids[0], 'SIGKILL')
    await eventually(() => expect(heard.exits).toHaveLength(1))
    expect(heard.exits).toEqual([{ node: 'v0', planned, reason: 'it was killed by SIGKILL' }])
  })
})

test('a pause stops the process, and its calls wait for the resume', async () => {
  const { cluster, heard, state } = await fakeCluster()
  await cluster.start('v0')
  await cluster.pause('v0')
  const call = state()
  await eventually(() => expect(stateOf(heard.pids[0])).toBe('T'))
  await cluster.resume('v0')
  expect((await call).pid).toBe(heard.pids[0])
})

test('a clock skew reaches a node that is starting, running, paused or stopped', async () => {
  const { cluster, heard, state } = await fakeCluster()
  const starting = cluster.start('v0')
  await eventually(() => expect(heard.pids).toHaveLength(1))
  await cluster.setClockSkew('v0', 1)
  await starting
  expect((await state()).skewMs).toBe(1)

  await Promise.all([cluster.setClockSkew('v0', 9), cluster.setClockSkew('v0', 2)])
  expect((await state()).skewMs).toBe(2)

  await cluster.pause('v0')
  await cluster.setClockSkew('v0', 3)
  await cluster.resume('v0')
  expect((await state()).skewMs).toBe(3)

  await Promise.all([cluster.setClockSkew('v0', 8), cluster.crash('v0')])
  await cluster.setClockSkew('v0', -4)
  await cluster.start('v0')
  expect((await state()).clockSkewMs).toBe(-4)
})

describe('close', () => {
  test.each([0, 1, 3, 10, 30, 100])('%i turns into a start leaves nothing', async (turns) => {
    const tmp = ownTmpdir()
    const { cluster, heard } = await fakeCluster({ nodes: 2, modes: ['never-ready', 'never-ready'] })
    const starts = Promise.allSettled([cluster.start('v0'), cluster.start('v1'), cluster.add(fakeNode(2))])
    for (let turn = 0; turn < turns; turn++) await new Promise(setImmediate)
    await cluster.close()
    expect((await starts).map(({ reason }) => reason?.name)).toEqual([
      'CannotJudgeError',
      'CannotJudgeError',
      undefined,
    ])
    expect([readdirSync(tmp), heard.exits]).toEqual([[], []])
  })

  test('ends the nodes unheard, and the calls that follow it do no harm', async () => {
    const { cluster, heard, state } = await fakeCluster()
    await cluster.start('v0')
    await cluster.close()
    expect(stateOf(heard.pids[0])).toBe('gone')
    await cluster.add(fakeNode(1))
    for (const change of ['stop', 'crash', 'wipe', 'pause', 'resume']) await cluster[change]('v1')
    await cluster.setLink('v0', 'v1', { cut: true })
    await cluster.setClockSkew('v0', 5)
    await expect(cluster.start('v0')).rejects.toThrow('the network has been closed')
    await expect(state()).rejects.toMatchObject(unreachable('the network has been closed'))
    expect(heard).toEqual({ pids: [expect.any(Number)], logs: [], exits: [] })
  })
})
