// Compiles fixtures/contracts into fixtures/compiled/*.json, and the example's token: `node scripts/compile-fixtures.js`.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import solc from 'solc'

const fixtures = join(import.meta.dirname, '../fixtures')
export const EXAMPLE_ARTIFACT = join(import.meta.dirname, '../examples/log-indexer/Token.json')

/** Each for the oldest fork on which a devnet can have it. */
const FOLDERS = {
  contracts: { evmVersion: 'constantinople' },
  // These are in every block's witness, and only this pipeline folds a base contract's parameters into its code.
  'contracts/system': { evmVersion: 'shanghai', viaIR: true },
}

const sharedSettings = {
  optimizer: { enabled: true, runs: 200 },
  // Without the hash of the source in the code, a changed comment changes no genesis.
  metadata: { appendCBOR: false },
  outputSelection: {
    '*': {
      '*': ['abi', 'evm.bytecode.object', 'evm.deployedBytecode.object', 'evm.methodIdentifiers', 'storageLayout'],
    },
  },
}

/** What each file of fixtures/compiled should hold, by its name. */
export function compileFixtures() {
  return Object.fromEntries(Object.entries(FOLDERS).flatMap(([folder, own]) => compileFolder(folder, own)))
}

/** In the shape that Foundry gives it. */
export function compileExample() {
  const [[, { abi, evm }]] = contractsIn(dirname(EXAMPLE_ARTIFACT), { evmVersion: 'shanghai' })
  return { abi, bytecode: { object: `0x${evm.bytecode.object}` } }
}

function contractsIn(folder, own) {
  const settings = { ...sharedSettings, ...own }
  const files = readdirSync(folder).filter((file) => file.endsWith('.sol'))
  const sources = Object.fromEntries(files.map((file) => [file, { content: readFileSync(join(folder, file), 'utf8') }]))
  const output = JSON.parse(solc.compile(JSON.stringify({ language: 'Solidity', sources, settings })))
  const errors = (output.errors ?? []).filter(({ severity }) => severity === 'error')
  if (errors.length > 0) throw new Error(errors.map(({ formattedMessage }) => formattedMessage).join('\n'))

  return Object.values(output.contracts).flatMap(Object.entries)
}

function compileFolder(folder, settings) {
  return contractsIn(join(fixtures, folder), settings)
    .filter(([, { evm }]) => evm.bytecode.object !== '')
    .map(([name, { evm, storageLayout }]) => [
      `${name}.json`,
      {
        selectors: evm.methodIdentifiers,
        slots: Object.fromEntries(storageLayout.storage.map(({ label, slot }) => [label, Number(slot)])),
        creationCode: evm.bytecode.object,
        code: evm.deployedBytecode.object,
      },
    ])
}

if (process.argv[1] === import.meta.filename) {
  for (const [file, compiled] of Object.entries(compileFixtures()))
    writeFileSync(join(fixtures, 'compiled', file), `${JSON.stringify(compiled, null, 2)}\n`)
  writeFileSync(EXAMPLE_ARTIFACT, `${JSON.stringify(compileExample(), null, 2)}\n`)
}
