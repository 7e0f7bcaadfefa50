import { Command } from 'commander'
import { DEFAULT_PORTS, ipAddress, LOOPBACK, type NodeFlags, path, port } from './flags.ts'

export function keyCommand(): Command {
  const key = new Command('key').description('make a node key, or show its address and enode')
  const subcommand = (name: string, description: string) =>
    key
      .command(name)
      .description(description)
      .option('--addr <ip>', 'the address in the enode', ipAddress, LOOPBACK)
      .option('--port <port>', 'the port in the enode', port, DEFAULT_PORTS.p2p)

  async function show(file: string, command: Command): Promise<void> {
    const { describeKey } = await import('./identity.ts')
    const { addr, port } = command.opts<Pick<NodeFlags, 'addr' | 'port'>>()
    command.configureOutput().writeOut?.(describeKey(file, { bindAddress: addr, port }))
  }

  subcommand('generate', 'write a new key to a new file')
    .option('--out <file>', 'the file, which must not exist', path, 'node.key')
    .action(async ({ out }: { out: string }, command: Command) => {
      const { generateKeyFile } = await import('./secret-files.ts')
      generateKeyFile(out)
      await show(out, command)
    })
  subcommand('show', 'print the address and the enode of a key')
    .argument('<file>', 'a key file', path)
    .action((file: string, _options: unknown, command: Command) => show(file, command))
  return key.addHelpText(
    'afterAll',
    '\nExamples:\n  chainquake key generate --out v0.key\n  chainquake key show v0.key --port 30304',
  )
}
