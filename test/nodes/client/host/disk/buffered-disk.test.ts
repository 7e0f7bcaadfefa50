import { setImmediate as turn } from 'node:timers/promises'
import fc from 'fast-check'
import { describe, expect, it, onTestFinished } from 'vitest'
import { createBufferedDisk } from '../../../../../nodes/client/host/disk/buffered-disk.ts'
import { openLmdbStore } from '../../../../../nodes/client/host/disk/lmdb-store.ts'
import { DiskError } from '../../../../../nodes/client/host/host.ts'
import { refusal, scratch } from '../../../../scratch.ts'
import { createTestWorld } from '../../test-host.ts'
import { built, launch } from '../node-process.ts'

const put = (key, ...bytes) => ({ table: 't', key, value: Uint8Array.from(bytes) })

function diskOn(store) {
  const failures = []
  const logs = []
  const disk = createBufferedDisk(store, {
    spawn: (task) => void task().catch((error) => failures.push(error.message)),
    log: (_level, message) => logs.push(message),
  })
  return { disk, failures, logs }
}

const lmdbDisk = (file) => diskOn(openLmdbStore(file)).disk

/** A child process with a `disk` on this file, after a line of shell. */
function launchOnDisk(file, body, shell = 'true') {
  const script = `import { createBufferedDisk } from ${built('host/disk/buffered-disk.js')}
    import { openLmdbStore } from ${built('host/disk/lmdb-store.js')}
    const log = (level, message) => console.log(message)
    const disk = createBufferedDisk(openLmdbStore(${JSON.stringify(file)}), { spawn: (task) => task(), log })
    ${body}`
  return launch(['sh', '-c', `${shell} && exec "$@"`, 'sh', process.execPath, '--input-type=module', '-e', script])
}

describe('on LMDB', () => {
  it("reads as the simulator's disk does, before and after commits and reopening", async () => {
    const table = fc.constantFrom('a', 'a-b', 'ab')
    const key = fc.string({ unit: fc.constantFrom('\0', '\x01', '0', ':', ';', 'Z', 'a', '\x7f'), maxLength: 2 })
    const write = fc.record({ table, key, value: fc.option(fc.uint8Array({ maxLength: 3 }), { freq: 3 }) })
    const range = fc.record({ from: key, to: key, limit: fc.nat(3) }, { requiredKeys: [] })
    const step = fc.record({
      batch: fc.array(write, { maxLength: 12 }),
      next: fc.constantFrom('nothing', 'nothing', 'turn', 'sync', 'reopen'),
      range,
    })
    const at = scratch()
    let runs = 0
    const property = fc.asyncProperty(fc.array(step, { minLength: 4, maxLength: 10 }), async (steps) => {
      const file = at(`${runs++}.mdb`)
      const model = createTestWorld().host('v0').disk
      let disk = lmdbDisk(file)
      for (const { batch, next, range } of steps) {
        for (const each of [disk, model]) each.write(batch)
        if (next === 'turn') await turn()
        if (next === 'sync') await disk.sync()
        if (next === 'reopen') disk = await disk.close().then(() => lmdbDisk(file))
        for (const { table, key } of batch) expect(disk.get(table, key)).toEqual(model.get(table, key))
        for (const table of ['a', 'a-b', 'ab'])
          expect([disk.range(table), disk.range(table, range)]).toEqual([model.range(table), model.range(table, range)])
      }
      await disk.close()
    })
    await fc.assert(property, { seed: 1, numRuns: 30 })
  })

  it('returns values that later reads leave alone, small or large', async () => {
    const disk = lmdbDisk(scratch()('db'))
    onTestFinished(() => disk.close())
    const values = [3, 3, 100_000, 100_000].map((length, index) => new Uint8Array(length + 1).fill(index).subarray(1))
    disk.write(values.map((value, index) => ({ table: 't', key: String(index), value })))
    await disk.sync()
    const read = [...values.map((_, index) => disk.get('t', String(index))), ...disk.range('t').map(([, v]) => v)]
    expect(read.map((value, index) => Buffer.compare(value, values[index % 4]))).toEqual(Array(8).fill(0))
    expect(read.filter((value) => Buffer.isBuffer(value))).toEqual([])
  })

  it('takes the longest key, and nothing of a batch with a longer one', async () => {
    const disk = lmdbDisk(scratch()('db'))
    onTestFinished(() => disk.close())
    disk.write([put('k'.repeat(500), 1)])
    expect(() => disk.write([put('a', 2), put('k'.repeat(501), 3)])).toThrow('over 500 characters')
    await disk.sync()
    expect(disk.range('t')).toEqual([['k'.repeat(500), Uint8Array.of(1)]])
  })

  it('keeps whole batches in order through a kill, and all that were synced', async () => {
    const file = scratch()('db')
    const { child, lines, until, ended } = launchOnDisk(
      file,
      `for (let batch = 1; ; batch++) {
        const value = new TextEncoder().encode(batch)
        const shared = Array.from({ length: 3000 }, (_, key) => ({ table: 'shared', key: String(key), value }))
        disk.write([...shared, { table: 'own', key: String(batch), value }])
        disk.sync().then(() => console.log(batch))
        await new Promise(setImmediate)
      }`,
    )
    await until(() => lines.stdout.length >= 10)
    child.kill('SIGKILL')
    await ended
    const disk = lmdbDisk(file)
    onTestFinished(() => disk.close())
    const kept = disk.range('own').length
    expect(kept).toBeGreaterThanOrEqual(lines.stdout.length)
    expect(disk.range('shared').map(([, value]) => Number(Buffer.from(value)))).toEqual(Array(3000).fill(kept))
  })

  it('refuses a file that is no database, and a disk without room', async () => {
    const at = scratch({ junk: 'junk'.repeat(3000) })
    expect(refusal(() => openLmdbStore(at('junk')))).toContain(`cannot open the database ${at('junk')}: MDB_INVALID`)
    const { lines, ended } = launchOnDisk(at('db'), '', 'ulimit -f 100')
    await ended
    expect(lines.stderr).toContain(`InputError: cannot open the database ${at('db')}: the disk has no room`)
  })

  it('throws DiskError once the file cannot grow, and keeps it sound', async () => {
    const file = scratch()('db')
    const { lines, ended } = launchOnDisk(
      file,
      `disk.write([{ table: 't', key: 'small', value: Uint8Array.of(1) }])
      await disk.sync()
      disk.write([{ table: 't', key: 'large', value: new Uint8Array(8_000_000) }])
      setInterval(() => {
        try {
          disk.write([])
        } catch (error) {
          console.log(error.name)
          process.exit()
        }
      }, 5)`,
      'ulimit -f 4000',
    )
    expect([await ended, ...lines.stdout]).toEqual([0, 'the disk takes no writes', 'DiskError'])
    const disk = lmdbDisk(file)
    onTestFinished(() => disk.close())
    expect(disk.range('t')).toEqual([['small', Uint8Array.of(1)]])
  })
})

describe('on a store that commits when told', () => {
  function heldDisk() {
    const commits = []
    const commit = (changes) =>
      new Promise((resolve, reject) =>
        commits.push({ keys: [...changes.keys()].map((key) => key.slice(2)), resolve, reject }),
      )
    return { commits, ...diskOn({ get: () => undefined, commit }) }
  }

  it('resolves a sync only with the commit that holds its batches', async () => {
    const { disk, commits } = heldDisk()
    const synced = []
    for (const key of ['a', 'b', 'c']) {
      disk.write([put(key, 1)])
      disk.sync().then(() => synced.push(key))
    }
    await turn()
    expect(synced).toEqual([])
    commits[0].resolve()
    await turn()
    expect(synced).toEqual(['a'])
    commits[1].resolve()
    await turn()
    expect(synced).toEqual(['a', 'b', 'c'])
    expect(commits.map(({ keys }) => keys)).toEqual([['a'], ['b', 'c']])
  })

  it('refuses writes while the disk is full, and goes on when it has room', async () => {
    const { disk, commits, failures, logs } = heldDisk()
    disk.write([put('a', 1)])
    const synced = disk.sync()
    commits[0].reject(new DiskError('no space'))
    await turn()
    expect(() => disk.write([put('b', 2)])).toThrow(DiskError)
    expect([disk.get('t', 'a'), disk.get('t', 'b')]).toEqual([Uint8Array.of(1), undefined])
    await expect.poll(() => commits.length, { timeout: 60_000 }).toBe(2)
    commits[1].resolve()
    await synced
    disk.write([put('c', 3)])
    expect(commits.map(({ keys }) => keys)).toEqual([['a'], ['a'], ['c']])
    expect([logs, failures]).toEqual([['the disk takes no writes', 'the disk takes writes again'], []])
  })

  it('fails as a task, and never resolves the sync, when a flush fails', async () => {
    const { disk, commits, failures } = heldDisk()
    disk.write([put('a', 1)])
    const synced = disk.sync()
    commits[0].reject(new Error('input/output error'))
    expect(await Promise.race([synced, turn('pending')])).toBe('pending')
    expect(failures).toEqual(['input/output error'])
  })
})
