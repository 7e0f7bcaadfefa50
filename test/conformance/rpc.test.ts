import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { createInterface } from 'node:readline'
import { Ajv } from 'ajv'
import { afterAll, beforeAll, expect, it } from 'vitest'
import { parse } from 'yaml'
import { bearerToken } from '../../base/jwt.ts'
import { PACKAGE_ROOT } from '../../base/package.ts'
import { runCli } from '../../harness/cli/program.ts'
import { describeWithVectors, readVector, vectorPath } from '../vectors.ts'
import { fakeTerminal } from '../workplace.ts'

const OUT_OF_SCOPE = /^(eth_simulateV1|testing_)/
/** As docs/conformance.md publishes it. */
const CASE_COUNT = 116

const filesUnder = (folder, ending) =>
  readdirSync(vectorPath('rpc', folder), { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith(ending))
    .sort()
const yamlUnder = (folder) =>
  filesUnder(folder, '.yaml').map((name) => parse(readFileSync(vectorPath('rpc', folder, name), 'utf8')))

function readCase(file) {
  const lines = readFileSync(vectorPath('rpc/tests', file), 'utf8').split('\n')
  const marked = (mark) => lines.filter((line) => line.startsWith(mark)).map((line) => JSON.parse(line.slice(3)))
  const responses = marked('<< ')
  return {
    isSchemaOnly: lines.some((line) => line.startsWith('//') && line.includes('speconly')),
    exchanges: marked('>> ').map((request, index) => ({ request, recorded: responses[index] })),
  }
}

/** By method, the flaws of a result. */
function resultJudge() {
  const components = { schemas: Object.assign({}, ...yamlUnder('src/schemas')) }
  const methods = ['eth', 'debug', 'txpool'].flatMap((folder) => yamlUnder(`src/${folder}`).flat())
  const ajv = new Ajv({ strict: false, validateSchema: false })
  const validators = new Map()
  return (method, result) => {
    if (!validators.has(method))
      validators.set(method, ajv.compile({ ...methods.find(({ name }) => name === method).result.schema, components }))
    return validators.get(method)(result) ? [] : validators.get(method).errors
  }
}

const withoutMessage = ({ error, ...rest }) => ({ ...rest, ...(error && { error: { ...error, message: undefined } }) })

describeWithVectors('the JSON-RPC cases, on a chain imported from Homestead on', () => {
  const files = filesUnder('tests', '.io').filter((file) => !OUT_OF_SCOPE.test(file))
  let [folder, node, facts, flawsOf] = []

  async function post(request, url = facts.http, headers = {}) {
    const response = await fetch(url, {
      method: 'POST',
      headers: { 'content-type': 'application/json', ...headers },
      body: JSON.stringify(request),
    })
    return response.json()
  }

  beforeAll(async () => {
    folder = mkdtempSync(join(tmpdir(), 'chainquake-'))
    flawsOf = resultJudge()
    const flags = ['--chain', vectorPath('rpc/tests/genesis.json'), '--datadir', folder]
    const terminal = fakeTerminal()
    const status = await runCli(['import', vectorPath('rpc/tests/chain.rlp'), ...flags], terminal)
    const forkChoice = readVector('rpc/tests/headfcu.json')
    expect(terminal.stdout.text + terminal.stderr.text).toBe(
      `imported 54 blocks; the head is block 54 (${forkChoice.params[0].headBlockHash})\n`,
    )
    expect(status).toBe(0)

    const ports = ['--port', '0', '--http.port', '0', '--authrpc.port', '0']
    const main = join(PACKAGE_ROOT, 'dist/harness/cli/main.js')
    node = spawn(process.execPath, [
      main,
      'node',
      ...flags,
      ...ports,
      '--http.api',
      'eth,net,debug,txpool',
      '--log.format',
      'json',
    ])
    facts = await new Promise((resolve, reject) => {
      createInterface({ input: node.stderr }).on(
        'line',
        (line) => line.includes('"started"') && resolve(JSON.parse(line).fields),
      )
      node.once('exit', () => reject(new Error('the node ended')))
    })
    const authorization = bearerToken(
      Buffer.from(readFileSync(join(folder, 'jwt.hex'), 'utf8').trim(), 'hex'),
      Date.now(),
    )
    expect(await post(forkChoice, facts.authrpc, { authorization })).toMatchObject({
      result: { payloadStatus: { status: 'VALID' } },
    })
  })

  afterAll(async () => {
    if (node?.kill()) await once(node, 'exit')
    rmSync(folder, { recursive: true, force: true })
  })

  async function runCase(file) {
    const { isSchemaOnly, exchanges } = readCase(file)
    for (const { request, recorded } of exchanges) {
      const response = await post(request)
      if (!isSchemaOnly || recorded.error) expect(withoutMessage(response)).toEqual(withoutMessage(recorded))
      else expect(response.error ?? flawsOf(request.method, response.result)).toEqual([])
    }
  }

  it(`are ${CASE_COUNT}`, () => expect(files).toHaveLength(CASE_COUNT))
  it.each(files)('%s', runCase)

  // Their runner asks only for the schema, which a wrong trace would fit.
  it.each(files.filter((file) => /^(debug_trace|eth_createAccessList)/.test(file)))(
    '%s also has the recorded values',
    async (file) => {
      for (const { request, recorded } of readCase(file).exchanges)
        if (recorded.result) expect((await post(request)).result).toMatchObject(recorded.result)
    },
  )
})
