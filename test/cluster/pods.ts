import { chmodSync } from 'node:fs'
import { posix } from 'node:path'
import { onTestFinished } from 'vitest'
import { docker } from '../live/docker-lab.ts'
import { scratch } from '../scratch.ts'

// Runs rendered pods in Docker: their commands, environment, mounts, user and host names, as Kubernetes defines them.

export async function createNetwork() {
  const network = await docker.createNetwork({ Name: `pods-${process.pid}` })
  onTestFinished(() => network.remove())
  return network.id
}

function mountsOf(manifests, { volumes }, { volumeMounts }, expand) {
  const mounts = { Binds: [], Tmpfs: {} }
  for (const { name, mountPath, subPath = '', subPathExpr = subPath } of volumeMounts) {
    const { configMap, secret } = volumes.find((volume) => volume.name === name) ?? {}
    const source = manifests.find(({ metadata }) => metadata.name === (configMap?.name ?? secret?.secretName))
    if (!configMap && !secret) mounts.Tmpfs[mountPath] = 'uid=1000,gid=1000'
    else {
      const at = scratch(source.data ?? source.stringData)
      chmodSync(at(), 0o755)
      mounts.Binds.push(`${at(expand(subPathExpr))}:${posix.normalize(mountPath)}:ro`)
    }
  }
  return mounts
}

/** Gives its containers, and the URL on loopback of each named port. */
export async function startPod(manifests, { spec }, { name, network, alias = name, variables = {} }) {
  const ports = spec.containers.flatMap((container) => container.ports ?? [])
  const containers = []
  for (const container of spec.containers) {
    const { image, command, args, env = [], securityContext } = container
    const known = {
      ...variables,
      ...Object.fromEntries(
        env.map((each) => [each.name, { 'metadata.name': name }[each.valueFrom.fieldRef.fieldPath]]),
      ),
    }
    const expand = (text) => text.replace(/\$\((\w+)\)/g, (_, variable) => known[variable])
    const published = containers.length > 0 ? [] : ports.map(({ containerPort }) => `${containerPort}/tcp`)
    const made = await docker.createContainer({
      Image: image,
      Entrypoint: command,
      Cmd: args.map(expand),
      Env: Object.entries(known).map((pair) => pair.join('=')),
      User: `${spec.securityContext.runAsUser}:${spec.securityContext.runAsGroup}`,
      ExposedPorts: Object.fromEntries(published.map((port) => [port, {}])),
      NetworkingConfig: containers.length > 0 ? {} : { EndpointsConfig: { [network]: { Aliases: [alias] } } },
      HostConfig: {
        ...mountsOf(manifests, spec, container, expand),
        NetworkMode: containers.length > 0 ? `container:${containers[0].id}` : network,
        PortBindings: Object.fromEntries(published.map((port) => [port, [{ HostIp: '127.0.0.1' }]])),
        Dns: containers.length > 0 ? undefined : ['127.0.0.1'],
        ReadonlyRootfs: securityContext.readOnlyRootFilesystem,
        CapDrop: securityContext.capabilities.drop,
      },
    })
    onTestFinished(() => made.remove({ force: true }))
    await made.start()
    containers.push(made)
  }
  const bound = (await containers[0].inspect()).NetworkSettings.Ports
  const urls = ports.map((port) => [port.name, `http://127.0.0.1:${bound[`${port.containerPort}/tcp`][0].HostPort}`])
  return { name, spec, containers, urls: Object.fromEntries(urls) }
}

export async function startStatefulSets(manifests, network) {
  const pods = []
  for (const { metadata, spec } of manifests.filter(({ kind }) => kind === 'StatefulSet'))
    for (let ordinal = 0; ordinal < spec.replicas; ordinal++) {
      const name = `${metadata.name}-${ordinal}`
      pods.push(await startPod(manifests, spec.template, { name, network, alias: `${name}.${spec.serviceName}` }))
    }
  return pods
}
