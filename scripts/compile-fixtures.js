// Compiles fixtures/contracts/*.sol into fixtures/compiled/*.json: `node scripts/compile-fixtures.js`.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import solc from 'solc'

const fixtures = join(import.meta.dirname, '../fixtures')

const settings = {
  // The oldest fork on which a devnet can start.
  evmVersion: 'constantinople',
  optimizer: { enabled: true, runs: 200 },
  // Without the hash of the source in the code, a changed comment changes no genesis.
  metadata: { appendCBOR: false },
  outputSelection: {
    '*': { '*': ['evm.bytecode.object', 'evm.deployedBytecode.object', 'evm.methodIdentifiers', 'storageLayout'] },
  },
}

/** What each file of fixtures/compiled should hold, by its name. */
export function compileFixtures() {
  const files = readdirSync(join(fixtures, 'contracts')).filter((file) => file.endsWith('.sol'))
  const sources = Object.fromEntries(
    files.map((file) => [file, { content: readFileSync(join(fixtures, 'contracts', file), 'utf8') }]),
  )
  const output = JSON.parse(solc.compile(JSON.stringify({ language: 'Solidity', sources, settings })))
  const errors = (output.errors ?? []).filter(({ severity }) => severity === 'error')
  if (errors.length > 0) throw new Error(errors.map(({ formattedMessage }) => formattedMessage).join('\n'))

  const contracts = Object.values(output.contracts).flatMap(Object.entries)
  return Object.fromEntries(
    contracts.map(([name, { evm, storageLayout }]) => [
      `${name}.json`,
      {
        selectors: evm.methodIdentifiers,
        slots: Object.fromEntries(storageLayout.storage.map(({ label, slot }) => [label, Number(slot)])),
        creationCode: evm.bytecode.object,
        code: evm.deployedBytecode.object,
      },
    ]),
  )
}

if (process.argv[1] === import.meta.filename) {
  for (const [file, compiled] of Object.entries(compileFixtures()))
    writeFileSync(join(fixtures, 'compiled', file), `${JSON.stringify(compiled, null, 2)}\n`)
}
