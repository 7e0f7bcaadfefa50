import { Command } from 'commander'
import { withInterrupts } from './interrupts.ts'
import { printLines, type Terminal } from './terminal.ts'

export function imageCommand(terminal: Terminal): Command {
  return new Command('image')
    .description("build the client's Docker image, if the engine lacks it, and print its name")
    .option('--campaign', 'the larger one, which can also fuzz')
    .addHelpText('after', '\nExample:\n  docker save $(chainquake image) | ssh worker docker load')
    .action(({ campaign }: { campaign?: boolean }) =>
      withInterrupts(terminal, async ({ signal }) => {
        const { isPullAllowed } = await import('../runtimes/docker/image/base.ts')
        const { provideImage } = await import('../runtimes/docker/image/client-image.ts')
        const { connectEngine } = await import('../runtimes/docker/engine.ts')
        const mayPull = isPullAllowed()
        const name = await provideImage(await connectEngine(), { mayPull, isForCampaigns: campaign, signal })
        printLines(terminal.stdout, [name])
      }),
    )
}
