import { Command } from 'commander'
import { InputError } from '../../base/errors.ts'
import type { Genesis } from '../../base/genesis.ts'
import { type Hex, isHexData, lowerHex } from '../../base/hex.ts'
import { naming } from '../../base/naming.ts'
import type { Verdict } from '../../reports/report.ts'
import { inertJson } from '../../reports/text.ts'
import { printLines, type Terminal } from './terminal.ts'

const EXAMPLES = `
Examples:
  chainquake verify qbft headers.json
  chainquake verify witness --block block.json --witness witness.json --chain hoodi
  chainquake verify era archives/`

interface QbftFlags {
  genesis?: string
  validators?: string
  json?: boolean
}

interface WitnessFlags {
  block: string
  witness: string
  chain: string
  json?: boolean
}

export function verifyCommand(terminal: Terminal, onVerdict: (verdict: Verdict) => void): Command {
  const verify = new Command('verify').description('judge recorded chain data, with no node running')
  verify
    .command('qbft')
    .description('judge consecutive QBFT headers: seals, quorum, links and validator lists')
    .argument('<file>', 'headers (RPC objects or RLP hex), messages or extraData values: a list, or one a line')
    .option('--genesis <file>', "the chain's genesis, for its epochs, transitions and block period")
    .option('--validators <addresses>', 'comma-separated: the set in contract mode, or else that of the first header')
    .option('--json', 'print the findings as JSON')
    .action(async (file: string, flags: QbftFlags) => onVerdict(await verifyQbft(file, flags, terminal)))
  verify
    .command('witness')
    .description('execute a block from its witness alone, and compare the result with its header')
    .requiredOption('--block <file>', 'the block with its transactions, as RPC JSON or as RLP')
    .requiredOption('--witness <file>', "the answer to debug_executionWitness, or geth's RLP form of it")
    .requiredOption('--chain <name or genesis>', 'mainnet, sepolia, hoodi, or a genesis file')
    .option('--json', 'print the findings as JSON')
    .action(async (flags: WitnessFlags) => onVerdict(await verifyWitness(flags, terminal)))
  verify
    .command('era')
    .description('judge ERA1 and Ere archives: index, accumulator, bodies and receipts')
    .argument('<archives...>', 'files, folders or URLs')
    .option('--json', 'print the findings as JSON')
    .action(async (targets: string[], { json }: { json?: boolean }) => {
      const { withArchives } = await import('../../base/era/find.ts')
      const { summarizeArchives, verifyArchives } = await import('../verify/verify-archives.ts')
      const verification = await withArchives(targets, verifyArchives)
      printLines(terminal.stdout, json ? [inertJson(verification)] : summarizeArchives(verification))
      onVerdict(verification.verdict)
    })
  return verify.addHelpText('afterAll', EXAMPLES)
}

async function verifyWitness(flags: WitnessFlags, terminal: Terminal): Promise<Verdict> {
  const { summarize, verifyWitnessFiles } = await import('../verify/witness-files.ts')
  const report = await verifyWitnessFiles(flags)
  printLines(terminal.stdout, flags.json ? [JSON.stringify(report, null, 2)] : summarize(report))
  return report.verdict
}

async function verifyQbft(file: string, flags: QbftFlags, terminal: Terminal): Promise<Verdict> {
  const { verifyQbftFile } = await import('../verify/qbft-file.ts')
  const { summarize } = await import('../verify/qbft-summary.ts')

  const validators = flags.validators === undefined ? undefined : parseValidators(flags.validators)
  const genesis = flags.genesis === undefined ? undefined : await readQbftGenesis(flags.genesis)
  const verification = verifyQbftFile(file, { genesis, validators })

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

async function readQbftGenesis(file: string): Promise<Genesis> {
  const { readGenesisFile } = await import('../../base/genesis-file.ts')
  const { readExtraData } = await import('../verify/qbft-header.ts')
  const genesis = readGenesisFile(file)
  return naming(file, () => {
    if (!genesis.qbft) throw new InputError('this is not a QBFT genesis: it has no config.qbft')
    readExtraData(genesis.header.extraData)
    return genesis
  })
}
