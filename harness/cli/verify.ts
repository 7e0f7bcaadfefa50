import { Command } from 'commander'
import { InputError } from '../../base/errors.ts'
import type { Genesis } from '../../base/genesis.ts'
import { type Hex, isHexData, lowerHex } from '../../base/hex.ts'
import type { Verdict } from '../../reports/report.ts'
import { printLines, type Terminal } from './terminal.ts'

interface QbftFlags {
  genesis?: string
  validators?: string
  json?: boolean
}

export function verifyCommand(terminal: Terminal, onVerdict: (verdict: Verdict) => void): Command {
  const verify = new Command('verify').description('judge recorded chain data, with no node running')
  verify
    .command('qbft')
    .description('judge consecutive QBFT headers: seals, quorum, links and validator lists')
    .argument('<file>', 'a JSON array of headers (RPC objects or RLP hex), messages or extraData values')
    .option('--genesis <file>', "the chain's genesis, for its epochs, transitions and block period")
    .option('--validators <addresses>', 'comma-separated: the set in contract mode, or else that of the first header')
    .option('--json', 'print the findings as JSON')
    .action(async (file: string, flags: QbftFlags) => onVerdict(await verifyQbft(file, flags, terminal)))
  return verify.addHelpText('afterAll', '\nExample:\n  chainquake verify qbft headers.json')
}

async function verifyQbft(file: string, flags: QbftFlags, terminal: Terminal): Promise<Verdict> {
  const { readJsonFile } = await import('../../base/text-file.ts')
  const { verifyQbftHeaders } = await import('../verify/verify-qbft.ts')
  const { summarize } = await import('../verify/qbft-summary.ts')

  const validators = flags.validators === undefined ? undefined : parseValidators(flags.validators)
  const genesis =
    flags.genesis === undefined ? undefined : await parseQbftGenesis(flags.genesis, readJsonFile(flags.genesis))
  const input = readJsonFile(file)
  const verification = naming(file, () => verifyQbftHeaders(input, { genesis, validators }))

  printLines(terminal.stdout, flags.json ? [JSON.stringify(verification, null, 2)] : summarize(verification))
  return verification.verdict
}

function parseValidators(text: string): Hex[] {
  return text.split(',').map((part) => {
    const address = part.trim()
    if (!isHexData(address, 20)) throw new InputError(`--validators: "${address}" is not an address`)
    return lowerHex(address)
  })
}

async function parseQbftGenesis(file: string, json: unknown): Promise<Genesis> {
  const { parseGenesis } = await import('../../base/genesis-json.ts')
  const { readExtraData } = await import('../verify/qbft-header.ts')
  return naming(file, () => {
    const genesis = parseGenesis(json)
    if (!genesis.qbft) throw new InputError('this is not a QBFT genesis: it has no config.qbft')
    readExtraData(genesis.header.extraData)
    return genesis
  })
}

/** The command reads two files, so an error says which one it is about. */
function naming<T>(file: string, read: () => T): T {
  try {
    return read()
  } catch (error) {
    if (!(error instanceof InputError)) throw error
    throw new InputError(`${file}: ${error.message}`, { details: error.details, cause: error })
  }
}
