import { Command, InvalidArgumentError } from 'commander'
import { isImageName } from '../runtimes/image-name.ts'
import { printLines, type Terminal } from './terminal.ts'

const EXAMPLE = `
Example:
  chainquake helm values outage.yaml --image registry.example.org/chainquake:1 > values.yaml
  helm install mine "$(chainquake helm chart)" --values values.yaml`

export function helmCommand({ stdout, stderr }: Terminal): Command {
  const helm = new Command('helm').description('run a devnet or a campaign on Kubernetes')
  helm
    .command('chart')
    .description("print the chart's path")
    .action(async () => printLines(stdout, [(await import('../helm/values.ts')).CHART]))
  helm
    .command('values')
    .description("print the chart's values for a scenario's network")
    .argument('<scenario>', 'a file, or a shipped scenario; its steps are not used')
    .option('--image <name>', 'where the cluster finds the image of `chainquake image`', imageName)
    .action(async (target: string, { image }: { image?: string }) => {
      const { loadOnlyScenario } = await import('../suite/only-scenario.ts')
      const { valuesOf } = await import('../helm/values.ts')
      const scenario = await loadOnlyScenario(target)
      if (scenario.network.gateway)
        printLines(stderr, ['the gateway is left out: the Service RELEASE-rpc takes its place'])
      stdout.write(valuesOf(scenario.network, image))
    })
  return helm.addHelpText('afterAll', EXAMPLE)
}

function imageName(text: string): string {
  if (isImageName(text)) return text
  throw new InvalidArgumentError('Expected the name of an image.')
}
